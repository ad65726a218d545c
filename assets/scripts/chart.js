// A chart with its title, summary, source, table and downloads.
(() => {
  const obesity = (window.obesity ??= {});
  const { createElement: h, useEffect, useLayoutEffect, useRef, useState } = React;

  obesity.plotSettings = {
    displayModeBar: false,
    // Both would otherwise reach Plotly's own servers.
    showSendToCloud: false,
    topojsonURL: `${document.documentElement.dataset.prefix}assets/map/`,
    scrollZoom: false,
    doubleClick: false,
    showTips: false,
  };

  function chooseArea({ points }) {
    const area = points.find((point) => point.customdata)?.customdata;
    if (area) obesity.send({ name: "scenario", about: "area", value: area });
  }

  function Plot({ figure, labels, height, summary }) {
    const frame = useRef();
    const plot = useRef();
    const [width, setWidth] = useState(0);
    useLayoutEffect(() => {
      const drawn = plot.current;
      const watcher = new ResizeObserver(() => frame.current && setWidth(frame.current.clientWidth));
      watcher.observe(frame.current);
      setWidth(frame.current.clientWidth);
      return () => (watcher.disconnect(), Plotly.purge(drawn));
    }, []);
    useEffect(() => {
      if (!width) return;
      let isCurrent = true;
      const drawn = plot.current;
      drawn.dataset.drawing = "";
      // Plotly writes into what it is given, and an export needs the figure as it came.
      const { data, layout } = structuredClone(figure);
      Plotly.react(drawn, data, obesity.labelled(layout, labels, width, height), obesity.plotSettings).then(() => {
        if (!isCurrent) return;
        drawn.removeAllListeners("plotly_click");
        drawn.on("plotly_click", chooseArea);
        delete drawn.dataset.drawing;
      });
      return () => (isCurrent = false);
    }, [figure, labels, width, height]);
    const clickable = figure.data.some((trace) => trace.customdata) ? "clickable" : "";
    const named = { role: "img", "aria-label": summary };
    return h("div", { ref: frame, className: `plot ${clickable}`, style: { height }, ...named }, h("div", { ref: plot }));
  }

  const settled = () =>
    new Promise(function check(resolve) {
      if (["busy", "refining"].includes(document.body.dataset.state)) setTimeout(check, 50, resolve);
      else setTimeout(resolve, 50);
    });

  obesity.Chart = (chart) => {
    const { id, name, title, subtitle, summary, note, source, table, words, height } = chart;
    const latest = useRef();
    latest.current = chart;
    const action = (label, onClick, extra) => h("button", { type: "button", className: "button small", onClick, ...extra }, label);
    const download = (format, onClick) => action(format, onClick, { "aria-label": `${words.download} ${format}: ${title}` });
    // An image waits for the intervals, so that none is saved without them.
    const image = (format) => download(format.toUpperCase(), () => settled().then(() => obesity.saveImage(latest.current, format)));
    return h(
      "figure",
      { id, className: "chart" },
      h("figcaption", null, h("h2", null, title), h("p", { className: "small" }, subtitle)),
      table
        ? h("div", { className: "chart-table", style: { height } }, h(obesity.Table, table))
        : h(Plot, { key: name, ...chart }),
      h("p", { className: "chart-summary" }, summary),
      h("p", { className: "small fine" }, note, " ", source),
      h(
        "div",
        { className: "chart-actions" },
        action(words.table, () => obesity.send({ name: "table", about: name, live: true }), { "aria-pressed": Boolean(table) }),
        h("span", { className: "small", "aria-hidden": true }, words.download),
        image("png"),
        image("svg"),
        download("CSV", () => obesity.send({ name: "csv", about: name, live: true })),
      ),
    );
  };
})();
