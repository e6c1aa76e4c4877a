// On a phone, a row of a stacked table shows each cell under its column's heading.
for (const table of document.querySelectorAll("table.stack")) {
  const [headings, ...rows] = table.rows;
  for (const cell of rows.flatMap(row => [...row.cells])) {
    cell.dataset.heading = headings.cells[cell.cellIndex].textContent.trim();
    cell.classList.toggle("blank", !cell.textContent.trim());
  }
}

// A table that is still too wide says so.
const watcher = new ResizeObserver(entries => requestAnimationFrame(() => {
  for (const box of entries.map(entry => entry.target.closest(".scroll"))) {
    box.previousElementSibling.hidden = box.scrollWidth <= box.clientWidth + 1;
  }
}));
for (const box of document.querySelectorAll(".scroll")) {
  box.insertAdjacentHTML("beforebegin", '<p class="hint" hidden>Scroll sideways for more columns →</p>');
  watcher.observe(box);
  watcher.observe(box.firstElementChild);
}
