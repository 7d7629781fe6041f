"""What a worker is given, and what comes back."""

from planner.service.workers.assignments import Assignment, DatabaseTrouble
from planner.service.workers.batches import Batch, WorkerLoss
from planner.store.results.batch import BatchResults
from planner.store.results.tally import Delivery

Job = Batch | Assignment
Answer = BatchResults | Delivery | DatabaseTrouble | WorkerLoss
"""A batch gives results, and an assignment a delivery or trouble. Either may lose its worker."""
