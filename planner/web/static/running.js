// Follows a running cycle, and shows the page afresh when it has ended.
const notice = document.getElementById("running");

async function follow() {
  try {
    const { latest } = await (await fetch(`${location.origin}/api/v1/status`)).json();
    if (latest.status !== "running" || latest.cycle_id !== Number(notice.dataset.cycle)) {
      location.reload();
      return;
    }
    const progress = notice.querySelector("progress");
    progress.max = latest.items || 1;
    progress.value = latest.items_done || 0;
  } catch {
    // The service or its database is away for now. Ask again.
  }
  setTimeout(follow, 1000);
}

setTimeout(follow, 300);
