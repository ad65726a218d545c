// A chart with its title, key, notes, table and downloads.
(() => {
  const obesity = (window.obesity ??= {});
  const { createElement: h, useLayoutEffect, useRef, useState } = React;
  const { prefix, built } = document.documentElement.dataset;
  const REST = 350;
  // Labels are measured, so they wait for their typeface.
  const typefaces = Promise.allSettled(["400", "600"].map((weight) => document.fonts.load(`${weight} 12px "Source Sans 3"`)));

  const script = (name) =>
    new Promise((resolve) => {
      const onerror = () => obesity.status.offline(() => location.reload());
      document.head.append(Object.assign(document.createElement("script"), { src: `${prefix}assets/vendor/${name}?m=${built}`, onload: resolve, onerror }));
    });
  // Plotly is fetched while the rest of the page starts, and its maps when one is first drawn.
  const library = script("plotly.min.js");
  let maps;
  const libraryFor = ({ layout }) => (layout.geo ? (maps ??= library.then(() => script("plotly-map.min.js"))) : library);

  obesity.plotSettings = {
    displayModeBar: false,
    // Both would otherwise reach Plotly's own servers.
    showSendToCloud: false,
    topojsonURL: `${prefix}assets/map/`,
    scrollZoom: false,
    doubleClick: false,
    showTips: false,
  };

  function chooseArea({ points }) {
    const area = points.find((point) => point.customdata)?.customdata;
    if (area) obesity.send({ name: "scenario", about: "area", value: area });
  }

  function useSize(frame) {
    const [size, setSize] = useState("");
    useLayoutEffect(() => {
      const watcher = new ResizeObserver(([{ contentRect }]) => setSize(`${Math.floor(contentRect.width)} ${Math.floor(contentRect.height)}`));
      watcher.observe(frame.current);
      return () => watcher.disconnect();
    }, []);
    return size.split(" ").map(Number);
  }

  function Plot({ figure, labels, height: usualHeight, summary }) {
    const frame = useRef();
    const plot = useRef();
    const [width, height] = useSize(frame);
    useLayoutEffect(() => {
      const drawn = plot.current;
      return () => window.Plotly?.purge(drawn);
    }, []);
    const content = JSON.stringify([figure, labels]);
    useLayoutEffect(() => {
      let isCurrent = true;
      const drawn = plot.current;
      drawn.dataset.drawing = "";
      if (!width || !height) return;
      // Plotly writes into what it is given, and an export needs the figure as it came.
      const [copy] = JSON.parse(content);
      async function drawInFull() {
        await Promise.all([typefaces, libraryFor(figure)]);
        if (!isCurrent) return;
        await Plotly.react(drawn, copy.data, obesity.labelled(copy.layout, labels, width, height), obesity.plotSettings);
        obesity.drawnInFull(drawn, figure, labels);
        if (!isCurrent) return;
        drawn.removeAllListeners("plotly_click");
        drawn.on("plotly_click", chooseArea);
        delete drawn.dataset.drawing;
      }
      const isSameSize = drawn.layout?.width === width && drawn.layout.height === height;
      const resting = isSameSize && obesity.nudge(drawn, copy, labels) && setTimeout(drawInFull, REST);
      if (!resting) drawInFull();
      return () => ((isCurrent = false), clearTimeout(resting));
    }, [content, width, height]);
    const clickable = figure.data.some((trace) => trace.customdata) ? "clickable" : "";
    const named = { role: "img", "aria-label": summary };
    const style = { "--height": `${usualHeight}px` };
    return h("div", { ref: frame, className: `plot ${clickable}`, style, ...named }, h("div", { ref: plot }));
  }

  const Key = ({ swatches }) =>
    h(
      "ul",
      { className: "swatches" },
      swatches.map(({ text, color, hollow }) => h("li", { key: text, className: hollow ? "hollow" : "", style: { "--swatch": color } }, text)),
    );

  const settled = () =>
    new Promise(function check(resolve) {
      if (["busy", "refining"].includes(document.body.dataset.state)) setTimeout(check, 50, resolve);
      else setTimeout(resolve, 50);
    });

  obesity.Chart = (chart) => {
    const { id, name, title, subtitle, summary, note, source, credit, swatches, table, words, height } = chart;
    const latest = useRef();
    latest.current = chart;
    const action = (label, onClick, extra) => h("button", { type: "button", className: "button small", onClick, ...extra }, label);
    const download = (format, onClick) => action(format, onClick, { "aria-label": `${words.download} ${format}: ${title}` });
    // An image waits for the intervals, so that none is saved without them.
    const image = (format) => download(format.toUpperCase(), () => Promise.all([settled(), libraryFor(chart.figure)]).then(() => obesity.saveImage(latest.current, format)));
    const notes = [summary, note, source].map((text, index) => h("span", { key: index }, text));
    return h(
      "figure",
      { id, className: "chart" },
      h("figcaption", null, h("h2", null, title), h("p", { className: "small" }, subtitle)),
      !table && swatches.length > 0 && h(Key, { swatches }),
      table
        ? h("div", { className: "chart-table", style: { "--height": `${height}px` } }, h(obesity.Table, table))
        : h(Plot, { key: name, ...chart }),
      h(
        "div",
        { className: "chart-actions" },
        h(obesity.Note, { label: h("span", null, credit || source), name: `${credit || source} (${words.notes})`, className: "source" }, notes),
        action(words.table, () => obesity.send({ name: "table", about: name, live: true }), { "aria-pressed": Boolean(table) }),
        h("span", { className: "download-sign", title: words.download, "aria-hidden": true }),
        image("png"),
        image("svg"),
        download("CSV", () => obesity.send({ name: "csv", about: name })),
      ),
    );
  };
})();
