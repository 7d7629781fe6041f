"""Exports as four ERPs write them. The column names are theirs, and the rows are invented.

All tell of the same plant. 150 bolts and 1,200 nuts are in stock, in two places. 60 bolts and 500
nuts are still to arrive, by 18 and 25 January. 30 bolts and 250 nuts are still to ship, by 11 and
20 January. Beside those stand lines that are part delivered, closed or cancelled.
"""

SAP = {
    "items": """\
Material;Material Description;Plant;Material Type;Base Unit of Measure;MRP Type;Lot size;\
Minimum Lot Size;Rounding value;Safety Stock;Planned Deliv. Time;GR processing time;Standard price;\
Gross Weight;Plant-sp.matl status
BOLT;Bolt M8;1000;FERT;PC;PD;EX;50,000;10,000;20,000;14;1;0,45;0,020;
NUT;Nut M8;1000;FERT;PC;PD;EX;0,000;0,000;1.000,000;7;0;0,12;0,005;
""",
    "stock": """\
Material;Material Description;Plant;Storage Location;Base Unit of Measure;Unrestricted;Currency;\
Value Unrestricted;Transit and Transfer;In Quality Insp.;Blocked;Value BlockedStock
BOLT;Bolt M8;1000;0001;PC;100;EUR;45,00;0;5;2;0,90
BOLT;Bolt M8;1000;0002;PC;50;EUR;22,50;0;0;0;0,00
NUT;Nut M8;1000;0001;PC;1.200;EUR;144,00;30;0;0;0,00
""",
    "receipts": """\
Purchasing Document;Item;Document Date;Supplier/Supplying Plant;Material;Short Text;\
Deletion Indicator;Plant;Order Quantity;Order Unit;Net Price;Currency;Delivery Date;\
Still to be delivered (qty);Still to be delivered (value);Still to be invoiced (qty)
4500000101;10;10.12.2026;Acme;BOLT;Bolt M8;;1000;100;PC;0,45;EUR;18.01.2027;60;27,00;100
4500000101;20;10.12.2026;Acme;NUT;Nut M8;;1000;500;PC;0,12;EUR;25.01.2027;500;60,00;500
4500000099;10;01.12.2026;Acme;NUT;Nut M8;;1000;300;PC;0,12;EUR;15.12.2026;0;0,00;0
4500000102;10;11.12.2026;Acme;NUT;Nut M8;L;1000;900;PC;0,12;EUR;25.01.2027;900;108,00;900
""",
    "customer_orders": """\
Sales Document;Sales Document Item;Document Date;Sold-to Party;Material;Order Quantity (Item);\
Confirmed Quantity (Item);Sales Unit;Net Value (Item);Delivery Date;Overall Status
30001;10;14.12.2026;100234;BOLT;30;30;PC;27,00;11.01.2027;Open
30001;20;14.12.2026;100234;NUT;250;200;PC;60,00;20.01.2027;Open
29950;10;01.12.2026;100777;NUT;80;80;PC;19,20;10.12.2026;Completed
""",
}

DYNAMICS_BUSINESS_CENTRAL = {
    "items": """\
No.,Description,Type,Inventory,Base Unit of Measure,Costing Method,Unit Cost,Unit Price,Vendor No.,\
Blocked,Lead Time Calculation,Safety Lead Time,Safety Stock Quantity,Minimum Order Quantity,\
Order Multiple,Reorder Point
BOLT,Bolt M8,Inventory,150,PCS,FIFO,0.45,0.90,10000,No,2W,1D,20,50,10,0
NUT,Nut M8,Inventory,"1,200",PCS,FIFO,0.12,0.24,10000,No,7D,1D,"1,000",0,0,0
""",
    "stock": """\
No.,Description,Location Code,Inventory,Qty. on Purch. Order,Qty. on Sales Order,Unit Cost
BOLT,Bolt M8,MAIN,100,60,30,0.45
BOLT,Bolt M8,EAST,50,0,0,0.45
NUT,Nut M8,MAIN,"1,200",500,250,0.12
""",
    "receipts": """\
Document Type,Document No.,Buy-from Vendor No.,Type,No.,Description,Location Code,Quantity,\
Reserved Qty. (Base),Unit of Measure Code,Direct Unit Cost Excl. VAT,Line Amount Excl. VAT,\
Order Date,Expected Receipt Date,Outstanding Quantity
Order,106001,10000,Item,BOLT,Bolt M8,MAIN,100,0,PCS,0.45,45.00,12/10/2026,1/18/2027,60
Order,106001,10000,Item,NUT,Nut M8,MAIN,500,0,PCS,0.12,60.00,12/10/2026,1/25/2027,500
""",
    "customer_orders": """\
Document Type,Document No.,Sell-to Customer No.,Type,No.,Description,Location Code,Quantity,\
Qty. to Ship,Quantity Shipped,Unit of Measure Code,Line Amount Excl. VAT,Shipment Date,\
Planned Delivery Date
Order,101001,20000,Item,BOLT,Bolt M8,MAIN,50,0,20,PCS,45.00,1/11/2027,1/13/2027
Order,101002,20000,Item,NUT,Nut M8,MAIN,250,250,0,PCS,60.00,1/20/2027,1/22/2027
""",
}

DYNAMICS_SUPPLY_CHAIN = {
    "items": """\
Item number,Product number,Product name,Search name,Item model group,Inventory unit,Net weight,\
Purchase lead time (days),Min. order quantity,Multiple,Product lifecycle state
BOLT,P-0001,Bolt M8,BOLT,FIFO,ea,0.02,14,50,10,Active
NUT,P-0002,Nut M8,NUT,FIFO,ea,0.01,7,0,0,Active
""",
    "stock": """\
ITEMNUMBER,INVENTORYSITEID,INVENTORYWAREHOUSEID,AVAILABLEONHANDQUANTITY,ONHANDQUANTITY,\
ONORDERQUANTITY,ORDEREDQUANTITY,RESERVEDONHANDQUANTITY,TOTALAVAILABLEQUANTITY
BOLT,1,11,70.000000,100.000000,0.000000,60.000000,30.000000,130.000000
BOLT,1,12,50.000000,50.000000,0.000000,0.000000,0.000000,50.000000
NUT,1,11,1200.000000,1200.000000,250.000000,500.000000,0.000000,1450.000000
""",
    "receipts": """\
PURCHASEORDERNUMBER,LINENUMBER,ITEMNUMBER,ORDEREDPURCHASEQUANTITY,PURCHASEUNITSYMBOL,PURCHASEPRICE,\
LINEAMOUNT,RECEIVINGWAREHOUSEID,REQUESTEDDELIVERYDATE,CONFIRMEDDELIVERYDATE,PURCHASEORDERLINESTATUS
PO-1,1,BOLT,60,ea,0.45,27,11,2027-01-15 12:00:00,2027-01-18 12:00:00,Backorder
PO-1,2,NUT,500,ea,0.12,60,11,2027-01-25 12:00:00,1900-01-01 12:00:00,Backorder
PO-0,1,NUT,300,ea,0.12,36,11,2026-12-15 12:00:00,2026-12-15 12:00:00,Invoiced
PO-2,1,NUT,900,ea,0.12,108,11,2027-01-25 12:00:00,1900-01-01 12:00:00,Canceled
""",
    "customer_orders": """\
Sales order,Item number,Product name,Quantity,Unit,Deliver remainder,Unit price,Net amount,\
Requested ship date,Confirmed ship date,Requested receipt date,Line status
SO-1,BOLT,Bolt M8,50,ea,30,0.90,45.00,1/8/2027,1/11/2027,1/13/2027,Open order
SO-2,NUT,Nut M8,250,ea,250,0.24,60.00,1/20/2027,,1/22/2027,Open order
SO-0,NUT,Nut M8,80,ea,0,0.24,19.20,12/10/2026,12/10/2026,12/12/2026,Invoiced
""",
}

ODOO = {
    "items": """\
"Name","Internal Reference","Responsible","Sales Price","Cost","Quantity On Hand",\
"Forecasted Quantity","Unit of Measure","Customer Lead Time","Vendors/Delivery Lead Time","Active"
"Bolt M8","BOLT","Admin","0.9","0.45","150.0","180.0","Units","2","14","True"
"Nut M8","NUT","Admin","0.24","0.12","1200.0","1450.0","Units","2","7","True"
""",
    "stock": """\
"Location","Product","Lot/Serial Number","Inventoried Quantity","Reserved Quantity",\
"Unit of Measure","Value"
"WH/Stock","[BOLT] Bolt M8","","100.0","30.0","Units","45.0"
"WH/Stock/Shelf 1","[BOLT] Bolt M8","","50.0","0.0","Units","22.5"
"WH/Stock","[NUT] Nut M8","","1200.0","0.0","Units","144.0"
""",
    "receipts": """\
"Order Reference","Vendor","Order Deadline","Status","Total",\
"Order Lines/Product/Internal Reference","Order Lines/Expected Arrival","Order Lines/Quantity",\
"Order Lines/Received Qty","Order Lines/Unit Price"
"P00012","Acme","2026-12-10 09:00:00","Purchase Order","105.0","BOLT","2027-01-18 09:00:00",\
"100.0","40.0","0.45"
"","","","","","NUT","2027-01-25 09:00:00","500.0","0.0","0.12"
"P00013","Acme","2026-12-11 09:00:00","RFQ","112.5","NUT","2027-01-25 09:00:00","900.0","0.0","0.12"
"","","","","","BOLT","2027-01-25 09:00:00","10.0","0.0","0.45"
""",
    "customer_orders": """\
"Order Reference","Customer","Order Date","Delivery Date","Status","Order Lines/Product",\
"Order Lines/Quantity","Order Lines/Delivery Quantity","Order Lines/Subtotal"
"S00021","Deco","2026-12-14 10:00:00","2027-01-11 10:00:00","Sales Order","[BOLT] Bolt M8","50.0",\
"20.0","45.0"
"S00022","Deco","2026-12-15 10:00:00","2027-01-20 10:00:00","Sales Order","[NUT] Nut M8","200.0",\
"0.0","48.0"
"","","","","","[NUT] Nut M8","50.0","0.0","12.0"
"S00023","Deco","2026-12-16 10:00:00","2027-01-20 10:00:00","Quotation","[NUT] Nut M8","999.0",\
"0.0","240.0"
""",
}

ERPNEXT = {
    "items": """\
ID,Item Code,Item Name,Item Group,Default Unit of Measure,Disabled,Valuation Rate,\
Shelf Life In Days,End of Life,Weight Per Unit,Minimum Order Qty,Safety Stock,Lead Time in days
BOLT,BOLT,Bolt M8,Products,Nos,0,0.45,0,2099-12-31,0.02,50,20,14
NUT,NUT,Nut M8,Products,Nos,0,0.12,0,2099-12-31,0.005,0,1000,7
""",
    "stock": """\
Item,Item Name,Item Group,Warehouse,Stock UOM,Balance Qty,Balance Value,Opening Qty,Opening Value,\
In Qty,In Value,Out Qty,Out Value,Valuation Rate,Reserved Stock,Company
BOLT,Bolt M8,Products,Stores - X,Nos,100,45,80,36,40,18,20,9,0.45,30,X
BOLT,Bolt M8,Products,Finished Goods - X,Nos,50,22.5,50,22.5,0,0,0,0,0.45,0,X
NUT,Nut M8,Products,Stores - X,Nos,1200,144,980,117.6,300,36,80,9.6,0.12,0,X
Total,,,,,1350,211.5,1110,176.1,340,54,100,18.6,,30,
""",
    "receipts": """\
Date,Required By,Purchase Order,Status,Supplier,Project,Item Code,Qty,Received Qty,Pending Qty,\
Billed Qty,Qty to Bill,Amount,Pending Amount,Received Qty Amount,Warehouse,Company
10-12-2026,18-01-2027,PUR-ORD-1,To Receive and Bill,Acme,,BOLT,100,40,60,0,100,45,45,18,Stores - X,X
10-12-2026,25-01-2027,PUR-ORD-2,To Receive,Acme,,NUT,500,0,500,500,0,60,0,0,Stores - X,X
01-12-2026,15-12-2026,PUR-ORD-0,To Bill,Acme,,NUT,300,300,0,0,300,36,36,36,Stores - X,X
Total,,,,,,,900,340,560,500,400,141,81,54,,
""",
    "customer_orders": """\
Date,Sales Order,Status,Customer,Item Code,Description,Qty,Delivered Qty,Qty to Deliver,Billed Qty,\
Qty to Bill,Amount,Amount Delivered,Delivery Date,Delay (in Days),Warehouse,Company
14-12-2026,SAL-ORD-1,To Deliver and Bill,Deco,BOLT,Bolt M8,50,20,30,0,50,45,18,11-01-2027,0,FG - X,X
15-12-2026,SAL-ORD-2,To Deliver,Deco,NUT,Nut M8,250,0,250,250,0,60,0,20-01-2027,0,FG - X,X
01-12-2026,SAL-ORD-0,Completed,Deco,NUT,Nut M8,80,80,0,80,0,19.2,19.2,10-12-2026,0,FG - X,X
""",
}

EXPORTS = {
    "SAP": SAP,
    "Dynamics Business Central": DYNAMICS_BUSINESS_CENTRAL,
    "Dynamics Supply Chain": DYNAMICS_SUPPLY_CHAIN,
    "Odoo": ODOO,
    "ERPNext": ERPNEXT,
}
