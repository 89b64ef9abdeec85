// The keys and the clipboard of a spreadsheet, for any table of inputs.

const at = (cell, down, right) => {
  const row = cell.closest("tbody").rows[cell.closest("tr").sectionRowIndex + down];
  return row?.cells[cell.closest("td").cellIndex + right]?.querySelector("input") ?? null;
};

// The cells that a pasted block falls on, each with its text; or null if it does not fit.
function blockAt(cell, text) {
  const rows = text.replace(/\r?\n$/, "").split(/\r?\n/);
  const found = rows.flatMap((row, down) => row.split("\t").map((value, right) => [at(cell, down, right)?.id, value]));
  return found.every(([id]) => id) ? Object.fromEntries(found) : null;
}

const newMark = () => Math.random().toString(36).slice(2);

// `on` has: edit(texts by id, mark), pin(cell, mark), takeBack(cell), leave() and refuse(line).
export function behaveAsGrid(root, on) {
  // All that is typed in a cell until it is left has one mark, and is one step to undo.
  let [mark, isPasted] = ["", false];
  const isCell = (target) => target.matches?.(".sheet input");
  const isLot = (target) => isCell(target) && target.id.startsWith("lot-") && !target.readOnly;

  function end() {
    mark = "";
    on.leave();
  }

  root.addEventListener("focusin", ({ target }) => isCell(target) && target.select());
  root.addEventListener("focusout", ({ target }) => isCell(target) && end());

  root.addEventListener("input", ({ target }) => {
    if (!isCell(target)) return;
    [mark, isPasted] = [(!isPasted && mark) || newMark(), false];
    on.edit({ [target.id]: target.value }, mark);
  });

  root.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text/plain");
    if (!isCell(event.target) || event.target.readOnly || !/[\t\n]/.test(text)) return;
    event.preventDefault();
    const block = blockAt(event.target, text);
    if (!block) return on.refuse("The pasted block does not fit in the grid from this cell. Nothing was changed.");
    event.target.value = block[event.target.id];
    [mark, isPasted] = [newMark(), true];
    on.edit(block, mark);
  });

  root.addEventListener("keydown", (event) => {
    const cell = event.target;
    if (!isCell(cell)) return;
    if (event.ctrlKey || event.metaKey || event.altKey) return void (/^[zy]$/i.test(event.key) && end());
    const steps = event.shiftKey ? { Enter: [-1, 0] } : { ArrowUp: [-1, 0], ArrowDown: [1, 0], Enter: [1, 0] };
    if (!event.shiftKey && cell.selectionStart === 0) steps.ArrowLeft = [0, -1];
    if (!event.shiftKey && cell.selectionEnd === cell.value.length) steps.ArrowRight = [0, 1];
    if (event.key === "Escape") {
      if (mark) on.edit({}, mark);
      mark = "";
      on.takeBack(cell);
    } else if (event.key.toLowerCase() === "p" && isLot(cell)) {
      on.pin(cell, mark);
    } else if (steps[event.key]) {
      end();
      // At the grid's edge the cell stays, and what is typed next replaces its text.
      (at(cell, ...steps[event.key]) ?? cell).focus();
      document.activeElement.select();
    } else {
      return;
    }
    event.preventDefault();
  });

  root.addEventListener("dblclick", ({ target }) => isLot(target) && on.pin(target, mark));
}
