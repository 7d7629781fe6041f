// Shows the page afresh when the running backtest has ended.
async function followBacktest() {
  try {
    const { rows } = await (await fetch(`${location.origin}/api/v1/backtests?limit=1`)).json();
    if (rows[0].status !== "running") {
      history.replaceState(null, "", `${location.origin}/overview#backtest`);
      location.reload();
      return;
    }
  } catch {
    // The service or its database is away for now. Ask again.
  }
  setTimeout(followBacktest, 2000);
}

setTimeout(followBacktest, 1000);
