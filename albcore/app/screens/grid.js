// AG Grid, with what a planner expects of a spreadsheet: typing, pasting and copying. Every cell is shown as text.
import { AllCommunityModule, ModuleRegistry, createGrid, themeQuartz } from "nicegui-aggrid";

ModuleRegistry.registerModules([AllCommunityModule]);
const theme = themeQuartz.withParams({
  accentColor: "#0b5c94",
  borderColor: "#dde2e9",
  columnBorder: true,
  fontFamily: "inherit",
  fontSize: 14,
  foregroundColor: "#17212f",
  headerBackgroundColor: "#f4f6f9",
  headerFontWeight: 600,
  rowHeight: 30,
  spacing: 6,
});

// The header of a column that is being imported: its letter, and the list of its roles.
class RoleHeader {
  init({ own, choose, eGridHeader }) {
    const select = Object.assign(document.createElement("select"), { className: own.role ? "has-role" : "" });
    select.ariaLabel = `Role of column ${own.title}`;
    for (const [role, words] of own.roles) select.add(new Option(words, role, false, role === own.role));
    select.addEventListener("change", () => {
      eGridHeader.focus(); // The list is drawn anew with the answer, and the keyboard must keep its place.
      choose(select.value);
    });
    select.addEventListener("keydown", (event) => event.key === "Tab" || event.stopPropagation());
    this.ended = new AbortController();
    eGridHeader.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || event.target === select) return;
      event.preventDefault();
      select.focus();
      select.showPicker();
    }, { signal: this.ended.signal });
    this.gui = Object.assign(document.createElement("div"), { className: "role-header" });
    this.gui.append(own.title, select);
  }
  destroy() {
    this.ended.abort();
  }
  getGui() {
    return this.gui;
  }
}

// A third of a minute is stored with all its digits. They show while the cell is typed in.
const rounded = (cell) => (/^\d+\.\d{5,}$/.test(cell) ? String(Number(cell < 1 ? Number(cell).toPrecision(3) : Number(cell).toFixed(2))) : cell);
const quoted = (cell) => (/[\t\n"]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);

export default {
  template: '<div class="grid"></div>',
  // The columns and the rows come as JSON text, which neither side has to watch cell by cell.
  props: { columns: String, rows: String, turn: Number, search: String, selects: Boolean, ticks: Boolean, freezes: Boolean },
  mounted() {
    this.api = createGrid(this.$el, {
      theme,
      headerHeight: this.ticks ? 58 : 34,
      animateRows: false,
      enableBrowserTooltips: true,
      enterNavigatesVerticallyAfterEdit: true,
      stopEditingWhenCellsLoseFocus: true,
      suppressMovableColumns: true,
      suppressNoRowsOverlay: true,
      suppressScrollOnNewData: true,
      defaultColDef: { sortable: false, cellDataType: false },
      rowSelection: this.selects ? { mode: "multiRow", isRowSelectable: (node) => !node.data.kind, hideDisabledCheckboxes: true } : undefined,
      selectionColumnDef: { pinned: "left", width: 36 },
      getRowId: ({ data }) => String(data.index),
      rowClassRules: {
        ...Object.fromEntries(["header", "outside", "left-out"].map((kind) => [`row-${kind}`, ({ data }) => data.kind === kind])),
        "row-doubt": ({ data }) => Boolean(data.isInDoubt),
      },
      onSelectionChanged: () => this.$emit("chosen", { rows: this.api.getSelectedRows().map((row) => [row.index, row.cells[0]]) }),
      onCellFocused: ({ column }) => column?.getColDef().at >= 0 && this.$emit("column", { column: column.getColDef().at }),
      // Tab leaves the grid unless a cell is being typed in, so the keyboard is never caught in 10,000 rows.
      tabToNextCell: ({ editing, nextCellPosition }) => (editing && nextCellPosition) || false,
      tabToNextHeader: () => false,
      focusGridInnerElement: ({ api }) => {
        const cell = api.getFocusedCell();
        api.setFocusedCell(cell?.rowIndex ?? 0, cell?.column ?? (this.ticks ? "read" : "c0"));
        return this.$el.contains(document.activeElement);
      },
      columnDefs: this.definitions(),
      ...this.divided(JSON.parse(this.rows)),
    });
    this.onClipboard = (event) => this.clipboard(event);
    for (const name of ["paste", "copy"]) document.addEventListener(name, this.onClipboard);
  },
  unmounted() {
    for (const name of ["paste", "copy"]) document.removeEventListener(name, this.onClipboard);
    this.api.destroy();
  },
  watch: {
    columns() {
      this.api.setGridOption("columnDefs", this.definitions());
    },
    turn() {
      this.showRows();
    },
    search() {
      this.api.setGridOption("quickFilterText", this.search);
    },
  },
  methods: {
    // A row that is being typed in keeps its editor, since only the rows that differ are replaced.
    showRows() {
      const rows = JSON.parse(this.rows).map((row) => {
        const held = this.api.getRowNode(String(row.index))?.data;
        return held && JSON.stringify(held) === JSON.stringify(row) ? held : row;
      });
      this.api.updateGridOptions(this.divided(rows));
      this.api.refreshCells();
    },
    divided(rows) {
      return this.freezes ? { pinnedTopRowData: rows.slice(0, 1), rowData: rows.slice(1) } : { rowData: rows };
    },
    definitions() {
      const number = { colId: "number", width: 64, pinned: "left", cellClass: "row-number", suppressNavigable: true, resizable: false, getQuickFilterText: () => "" };
      number.valueGetter = ({ data }) => (data.kind === "fresh" ? "+" : data.index + 1);
      const tick = { colId: "read", headerName: "Read", width: 72, pinned: "left", cellDataType: "boolean", resizable: false };
      tick.editable = ({ data }) => data.kind !== "header";
      tick.valueGetter = ({ data }) => !data.kind;
      tick.valueSetter = ({ data, newValue }) => this.$emit("tick", { row: data.index, isRead: newValue });
      const own = JSON.parse(this.columns).map((column, at) => ({
        at,
        colId: `c${at}`,
        headerName: column.title,
        headerTooltip: column.help,
        [this.ticks ? "width" : "initialWidth"]: column.width,
        editable: column.is_editable,
        pinned: this.freezes && at === 0 ? "left" : null,
        ...(column.roles.length && { headerComponent: RoleHeader, headerComponentParams: { own: column, choose: (role) => this.$emit("role", { column: at, role }) } }),
        valueGetter: ({ data }) => data.cells[at] ?? "",
        valueFormatter: ({ value }) => (column.is_number ? rounded(value) : value),
        valueSetter: ({ data, newValue }) => this.write(data, at, { value: newValue ?? "" }),
        tooltipValueGetter: ({ data }) => data.faults?.[at],
        cellClassRules: { "cell-fault": ({ data }) => Boolean(data.faults?.[at]), "cell-number": () => column.is_number, "cell-role": ({ data }) => Boolean(column.role) && !data.kind },
      }));
      return [number, ...(this.ticks ? [tick] : []), ...own];
    },
    // The server takes an edit only if the row and the cell still are as this page has shown them.
    write(data, column, content) {
      this.$emit("cells", { row: data.index, column, first: data.cells[0] ?? "", old: data.cells[column] ?? "", ...content });
      if ("value" in content) data.cells[column] = content.value.trim();
      return true;
    },
    clipboard(event) {
      const cell = this.$el.contains(document.activeElement) && !this.api.getEditingCells().length && this.api.getFocusedCell();
      if (!cell || !(cell.column.getColDef().at >= 0)) return;
      const { at, editable } = cell.column.getColDef();
      const { data } = cell.rowPinned ? this.api.getPinnedTopRow(0) : this.api.getDisplayedRowAtIndex(cell.rowIndex);
      event.preventDefault();
      if (event.type === "copy") {
        const chosen = this.selects ? this.api.getSelectedRows().sort((one, other) => one.index - other.index) : [];
        const rows = chosen.length ? chosen.map((row) => row.cells) : [[data.cells[at] ?? ""]];
        event.clipboardData.setData("text/plain", rows.map((cells) => cells.map(quoted).join("\t")).join("\n"));
      } else if (editable) {
        this.write(data, at, { pasted: event.clipboardData.getData("text/plain"), isSearching: Boolean(this.search) });
      }
    },
    goTo(row, column) {
      const index = this.api.getRowNode(String(row))?.rowIndex;
      if (index == null) return;
      this.api.ensureIndexVisible(index);
      this.api.ensureColumnVisible(`c${column}`);
      this.api.setFocusedCell(index, `c${column}`);
    },
    reveal(row) {
      this.$nextTick(() => row < this.api.getDisplayedRowCount() && this.api.ensureIndexVisible(row, "middle"));
    },
    unchoose() {
      this.api.deselectAll();
    },
  },
};
