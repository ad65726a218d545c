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

  function annotation({ x, y, lines, color, bold }, place) {
    const text = lines.map(obesity.escaped).join("<br>");
    const font = { size: SIZE, color, weight: bold ? "bold" : "normal" };
    return { x, y, text, font, showarrow: false, borderpad: 0, ...place };
  }

  const scale = ([low, high], length) => (value) => ((value - low) / (high - low)) * length;

  function atLineEnds(labels, layout, width, height) {
    const texts = measured(labels, layout, Math.max(70, Math.min(170, width / 4.2)));
    const margin = { ...layout.margin, r: Math.max(...texts.map((own) => own.width)) + 12 };
    const tall = height - margin.t - margin.b;
    const up = scale(layout.yaxis.range, tall);
    const placed = texts.map((own) => ({ ...own, wanted: up(own.y), at: up(own.y) }));
    placed.sort((one, other) => one.at - other.at);
    for (let round = 0; round < 200; round++) {
      placed.forEach((own, index) => {
        const below = placed[index - 1];
        const overlap = below ? below.at + (below.height + own.height) / 2 + 2 - own.at : 0;
        if (overlap > 0) [below.at, own.at] = [below.at - overlap / 2, own.at + overlap / 2];
        own.at = Math.max(own.height / 2, Math.min(own.at, tall - own.height / 2 + margin.t));
      });
    }
    const place = (own) => ({ xanchor: "left", align: "left", xshift: 5, yshift: own.at - own.wanted });
    return { margin, annotations: placed.map((own) => annotation(own, place(own))) };
  }

  function besideBubbles(labels, layout, width, height) {
    const { margin } = layout;
    const [wide, tall] = [width - margin.l - margin.r, height - margin.t - margin.b];
    const [across, up] = [scale(layout.xaxis.range, wide), scale(layout.yaxis.range, tall)];
    const texts = measured(labels, layout, 110).map((own) => ({ ...own, centre: [across(own.x), up(own.y)] }));
    const taken = texts.flatMap(({ centre: [x, centre], radius, ring, y }) =>
      [centre, up(ring ?? y)].map((level) => ({ x, y: level, width: 1.7 * radius, height: 1.7 * radius })),
    );
    const collides = (one, other) =>
      Math.abs(one.x - other.x) < (one.width + other.width) / 2 + 2 &&
      Math.abs(one.y - other.y) < (one.height + other.height) / 2 + 1;
    const isInside = (box) =>
      box.x > box.width / 2 && box.x < wide + margin.r - box.width / 2 && box.y > box.height / 2 && box.y < tall - box.height / 2;

    function* spots({ centre: [x, y], radius, width, height }) {
      for (let gap = 3; gap < 200; gap += 10) {
        for (const turn of [0, 4, 2, 6, 1, 7, 3, 5]) {
          const [dx, dy] = [Math.cos((turn * Math.PI) / 4), Math.sin((turn * Math.PI) / 4)];
          const [reach, side, level] = [radius + gap, Math.round(dx), Math.round(dy)];
          yield { x: x + dx * reach + (side * width) / 2, y: y + dy * reach + (level * height) / 2, width, height, gap };
        }
      }
    }

    const annotations = [];
    for (const own of texts.sort((one, other) => other.bold - one.bold)) {
      const spot = [...spots(own)].find((box) => isInside(box) && !taken.some((other) => collides(box, other)));
      if (!spot) continue;
      taken.push(spot);
      const [right, higher] = [spot.x - own.centre[0], spot.y - own.centre[1]];
      const leader = { showarrow: true, ax: right, ay: -higher, arrowhead: 0, arrowwidth: 0.7, arrowcolor: "#5b6770", standoff: own.radius };
      annotations.push(annotation(own, spot.gap > 3 ? leader : { xanchor: "center", xshift: right, yshift: higher }));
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
