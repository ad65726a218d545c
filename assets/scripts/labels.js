// Sets a chart's labels beside their lines or bubbles, clear of one another.
// Only the browser knows the chart's size and the width of a text.
(() => {
  const obesity = (window.obesity ??= {});
  const pen = document.createElement("canvas").getContext("2d");
  const SIZE = 12;
  const LINE = 15;

  obesity.escaped = (text) => text.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");

  // The lines into which a text breaks, and the widest one's width.
  obesity.wrapped = (text, font, room) => {
    pen.font = font;
    const width = (line) => pen.measureText(line).width;
    const lines = [""];
    const add = (piece, glue) => {
      const longer = lines.at(-1) && lines.at(-1) + glue + piece;
      if (longer && width(longer) > room) lines.push(piece);
      else lines[lines.length - 1] = longer || piece;
    };
    for (const word of text.split(" ")) {
      if (width(word) <= room) add(word, " ");
      else [...word].forEach((letter, index) => add(letter, index ? "" : " "));
    }
    return { lines, width: Math.max(...lines.map(width)) };
  };

  function measured(labels, layout, room) {
    return labels.map((label) => {
      const font = `${label.bold ? "bold " : ""}${SIZE}px ${layout.font.family}`;
      const { lines, width } = obesity.wrapped(label.text, font, room);
      return { ...label, lines, width, height: LINE * lines.length };
    });
  }

  function annotation({ x, y, text: name, lines, color, bold, backed }, place) {
    const text = lines.map(obesity.escaped).join("<br>");
    const font = { size: SIZE, color, weight: bold ? "bold" : "normal" };
    return { x, y, name, text, font, showarrow: false, borderpad: 0, ...(backed && { bgcolor: "rgba(255,255,255,0.85)" }), ...place };
  }

  const scale = ([low, high], length) => (value) => ((value - low) / (high - low)) * length;

  function atLineEnds(labels, layout, width, height) {
    const texts = measured(labels, layout, Math.max(70, Math.min(170, width / 4.2)));
    const margin = { ...layout.margin, r: Math.max(...texts.map((label) => label.width)) + 12 };
    const tall = height - margin.t - margin.b;
    const up = scale(layout.yaxis.range, tall);
    const placed = texts.map((label) => ({ ...label, wanted: up(label.y), at: up(label.y) }));
    placed.sort((one, other) => one.at - other.at);
    for (let round = 0; round < 200; round++) {
      placed.forEach((label, index) => {
        const below = placed[index - 1];
        const overlap = below ? below.at + (below.height + label.height) / 2 + 2 - label.at : 0;
        if (overlap > 0) [below.at, label.at] = [below.at - overlap / 2, label.at + overlap / 2];
        label.at = Math.max(label.height / 2, Math.min(label.at, tall - label.height / 2 + margin.t));
      });
    }
    const place = (label) => ({ xanchor: "left", align: "left", xshift: 5, yshift: label.at - label.wanted });
    return { margin, annotations: placed.map((label) => annotation(label, place(label))) };
  }

  // The spots around a bubble where its label could go, nearest first.
  function* spots({ centre: [x, y], radius, width, height }, furthest) {
    for (let gap = 2; gap <= furthest; gap += 10) {
      for (const turn of [0, 4, 2, 6, 1, 7, 3, 5]) {
        const [dx, dy] = [Math.cos((turn * Math.PI) / 4), Math.sin((turn * Math.PI) / 4)];
        const [reach, side, level] = [radius + gap, Math.round(dx), Math.round(dy)];
        yield { x: x + dx * reach + (side * width) / 2, y: y + dy * reach + (level * height) / 2, width, height, gap };
      }
    }
  }

  const collides = (one, other) =>
    Math.abs(one.x - other.x) < (one.width + other.width) / 2 + 2 && Math.abs(one.y - other.y) < (one.height + other.height) / 2 + 1;

  // A label with no text only keeps others off its bubble. An optional one is left out unless it fits close by.
  function besideBubbles(labels, layout, width, height) {
    const { margin, xaxis } = layout;
    const [wide, tall] = [width - margin.l - margin.r, height - margin.t - margin.b];
    const [across, up] = [scale(xaxis.range, wide), scale(layout.yaxis.range, tall)];
    // Plotly takes a log axis's range, and its annotations, as logarithms.
    const onAxis = xaxis.type === "log" ? Math.log10 : Number;
    const bubbles = labels.map((label) => ({ ...label, x: onAxis(label.x), centre: [across(onAxis(label.x)), up(label.y)] }));
    const taken = bubbles.flatMap(({ centre: [x, centre], radius, ring, y }) =>
      [centre, up(ring ?? y)].map((level) => ({ x, y: level, width: 1.7 * radius, height: 1.7 * radius })),
    );
    // Captions in the plot's corners take a line at its top and its foot.
    const edge = layout.annotations?.length ? LINE + 3 : 0;
    const isInside = (box) =>
      box.x > box.width / 2 && box.x < wide + margin.r - box.width / 2 && box.y > box.height / 2 + edge && box.y < tall - box.height / 2 - edge;
    const annotations = [];
    const texts = measured(bubbles.filter(({ text }) => text), layout, 110);
    for (const label of texts.sort((one, other) => other.bold - one.bold)) {
      let spot;
      for (const box of spots(label, label.optional ? 2 : 200)) {
        if (isInside(box) && !taken.some((other) => collides(box, other)) && (spot = box)) break;
      }
      if (!spot) continue;
      taken.push(spot);
      const [right, higher] = [spot.x - label.centre[0], spot.y - label.centre[1]];
      const leader = { showarrow: true, ax: right, ay: -higher, arrowhead: 0, arrowwidth: 0.7, arrowcolor: label.color, standoff: label.radius };
      annotations.push(annotation(label, spot.gap > 2 ? leader : { xanchor: "center", xshift: right, yshift: higher }));
    }
    return { margin, annotations };
  }

  // The layout at this size, with its labels.
  obesity.labelled = (layout, labels, width, height) => {
    if (!labels.length) return { ...layout, width, height };
    const { margin, annotations } = (labels[0].radius ? besideBubbles : atLineEnds)(labels, layout, width, height);
    return { ...layout, width, height, margin, annotations: [...(layout.annotations ?? []), ...annotations] };
  };
})();
