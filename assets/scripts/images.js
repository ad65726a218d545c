// A chart as a PNG or SVG file, with its title, scenario and source inside the image.
(() => {
  const obesity = (window.obesity ??= {});
  const SVG = "http://www.w3.org/2000/svg";
  const WIDTH = 960;
  const EDGE = 28;
  // A file cannot count on the page's own typeface.
  const FONT = "Arial, Helvetica, sans-serif";
  const INK = "#1f2a33";
  const MUTED = "#5b6770";

  function node(tag, attributes, ...children) {
    const made = document.createElementNS(SVG, tag);
    Object.entries(attributes).forEach(([name, value]) => made.setAttribute(name, value));
    made.append(...children);
    return made;
  }

  async function drawing({ figure, labels, swatches, height, title, subtitle, note, stamp, source }) {
    const [wide, tall] = [WIDTH - 2 * EDGE, Math.max(height, figure.layout.geo ? 640 : 420)];
    const { data, layout } = structuredClone(figure);
    layout.font.family = FONT;
    const plot = { data, layout: obesity.labelled(layout, labels, wide, tall), config: obesity.plotSettings };
    const text = await Plotly.toImage(plot, { format: "svg", width: wide, height: tall, imageDataOnly: true });
    const parts = [];
    let y = EDGE;
    const write = (words, size, fill, weight = "normal") => {
      const style = { x: EDGE, fill, "font-size": size, "font-weight": weight, "font-family": FONT };
      for (const line of words ? obesity.wrapped(words, `${weight} ${size}px ${FONT}`, wide).lines : []) {
        parts.push(node("text", { ...style, y: y + size }, line));
        y += 1.4 * size;
      }
    };
    write(title, 21, INK, "bold");
    write(subtitle, 14, MUTED);
    let x = EDGE;
    for (const swatch of swatches) {
      const { width } = obesity.wrapped(swatch.text, `13px ${FONT}`, wide);
      if (x + width + 17 > WIDTH - EDGE) [x, y] = [EDGE, y + 20];
      const outline = swatch.hollow ? { fill: "none", stroke: swatch.color, "stroke-dasharray": "2 2" } : { fill: swatch.color };
      parts.push(node("rect", { x, y: y + 9, width: 12, height: 12, rx: 2, ...outline }));
      parts.push(node("text", { x: x + 17, y: y + 20, fill: INK, "font-size": 13, "font-family": FONT }, swatch.text));
      x += width + 35;
    }
    if (swatches.length) y += 22;
    const inner = new DOMParser().parseFromString(text, "image/svg+xml").documentElement;
    parts.push(node("g", { transform: `translate(${EDGE} ${y + 12})` }, inner));
    y += tall + 24;
    [note, stamp, source].forEach((words) => write(words, 12, MUTED));
    const size = { width: WIDTH, height: Math.ceil(y + EDGE - 8) };
    const whole = node("svg", { ...size, viewBox: `0 0 ${size.width} ${size.height}` }, node("rect", { ...size, fill: "#fff" }), ...parts);
    return { ...size, blob: new Blob([new XMLSerializer().serializeToString(whole)], { type: "image/svg+xml" }) };
  }

  async function bitmap({ blob, width, height }) {
    const image = Object.assign(new Image(), { src: URL.createObjectURL(blob) });
    await image.decode();
    const canvas = Object.assign(document.createElement("canvas"), { width: 2 * width, height: 2 * height });
    canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
    URL.revokeObjectURL(image.src);
    return new Promise((resolve) => canvas.toBlob(resolve));
  }

  obesity.saveImage = async (chart, format) => {
    const drawn = await drawing(chart);
    obesity.save(format === "svg" ? drawn.blob : await bitmap(drawn), `${chart.fileName}.${format}`);
  };
})();
