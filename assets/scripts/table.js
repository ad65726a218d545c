// A sortable table. A cell is its text, its interval, and what it sorts by.
(() => {
  const obesity = (window.obesity ??= {});
  const { createElement: h, useEffect, useRef, useState } = React;

  function compare(one, other, sign) {
    if (one === null || other === null) return (one === null) - (other === null);
    if (typeof one === "number" && typeof other === "number") return sign * (one - other);
    return sign * String(one).localeCompare(other, document.documentElement.lang, { numeric: true });
  }

  obesity.Table = ({ caption, columns, rows, areas, chosen = [] }) => {
    const [sort, setSort] = useState(null);
    const frame = useRef();
    const [hasMore, setHasMore] = useState(false);
    useEffect(() => {
      const scroller = frame.current;
      const watcher = new ResizeObserver(() => setHasMore(scroller.scrollWidth > scroller.clientWidth + 1));
      [scroller, scroller.querySelector("table")].forEach((part) => watcher.observe(part));
      return () => watcher.disconnect();
    }, []);
    const by = columns.findIndex((column) => column.label === sort?.label);
    const order = rows.map((_, index) => index);
    if (by >= 0) order.sort((one, other) => compare(rows[one][by][2], rows[other][by][2], sort.sign));

    const heads = columns.map(({ label, numeric }, index) => {
      const sign = index === by ? -sort.sign : numeric ? -1 : 1;
      const sorted = index === by ? (sort.sign > 0 ? "ascending" : "descending") : undefined;
      return h(
        "th",
        { key: index, scope: "col", className: numeric ? "numeric" : "", "aria-sort": sorted },
        h("button", { type: "button", onClick: () => setSort({ label, sign }) }, label),
      );
    });
    const body = order.map((row) => {
      const choose = () => obesity.send({ name: "scenario", about: "area", value: areas[row] });
      const cells = rows[row].map(([text, range], index) => {
        if (index) {
          const className = columns[index].numeric ? "numeric" : "";
          return h("td", { key: index, className }, text, range && h("small", null, range));
        }
        const name = areas.length ? h("button", { type: "button", onClick: choose }, text) : text;
        return h("th", { key: index, scope: "row" }, name);
      });
      return h("tr", { key: row, "aria-current": chosen.includes(areas[row]) || undefined }, cells);
    });
    return h(
      "div",
      { className: "table", tabIndex: 0, role: "group", "aria-label": caption, ref: frame },
      hasMore && h("p", { className: "sideways", "aria-hidden": true }, obesity.words.sideways),
      h("table", null, h("caption", null, caption), h("thead", null, h("tr", null, heads)), h("tbody", null, body)),
    );
  };
})();
