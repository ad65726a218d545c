// Moves a drawn plot's bars, points, lines and texts to new values, without Plotly's full redraw.
// That redraw costs more than the model does, so a drag is spared it until the hand rests.
(() => {
  const obesity = (window.obesity ??= {});
  const POSITIONS = ["x", "y", "base"];
  const HOVER = ["hovertext", "hovertemplate"];

  // All of a figure that a nudge cannot change. Null if it has parts that a nudge cannot move.
  function skeleton({ data, layout }, labels) {
    const canMove = (trace) => (trace.type === "scatter" ? !trace.fill : trace.type === "bar" && trace.width && !trace.text && trace.orientation !== "h");
    if (!data.every(canMove) || layout.xaxis?.type === "category" || labels.some((label) => !label.radius)) return null;
    const fixed = function (name, value) {
      if (value?.meta === "intervals") return null;
      if (POSITIONS.includes(name) && Array.isArray(value)) return value.map((number) => typeof number);
      if (name === "text" && Array.isArray(value)) return value.map((text) => text.split("<br>").map((line) => /[<&]/.test(line) && line));
      // An axis with no labels shows only where its zero is.
      if (name === "range" && this.showticklabels === false && !this.showgrid) return (value[0] / value[1]).toFixed(6);
      return HOVER.includes(name) || name === "error_y" ? undefined : value;
    };
    return JSON.stringify([data, layout, labels.length], fixed);
  }

  // From a value to pixels, under the range that the new layout gives the axis.
  function scale(plot, layout, id) {
    const name = `${id[0]}axis${id.slice(1)}`;
    const { _length: length, type, range } = plot._fullLayout[name];
    const [low, high] = layout[name]?.range ?? range;
    return (value) => {
      const part = ((type === "log" ? Math.log10(value) : value) - low) / (high - low);
      return (id[0] === "x" ? part : 1 - part) * length;
    };
  }

  function moveBars(group, { x, y, base, width }, across, up) {
    for (const point of group.querySelectorAll(".point")) {
      const at = point.__data__.i;
      const foot = base?.[at] ?? 0;
      const [left, right] = [across(x[at] - width / 2), across(x[at] + width / 2)];
      point.firstChild.setAttribute("d", `M${left},${up(foot)}V${up(foot + y[at])}H${right}V${up(foot)}Z`);
    }
  }

  function moveScatter(group, { x, y, text }, across, up) {
    for (const point of group.querySelectorAll(".point")) {
      const at = point.__data__.i;
      point.setAttribute("transform", `translate(${across(x[at])},${up(y[at])})`);
    }
    for (const words of group.querySelectorAll(".textpoint text")) {
      const at = words.__data__.i;
      const lines = text[at].includes("<br>") ? words.querySelectorAll(".line") : [words];
      text[at].split("<br>").forEach((line, index) => {
        lines[index].setAttribute("x", across(x[at]));
        lines[index].setAttribute("y", up(y[at]));
        if (!/[<&]/.test(line) && lines[index].textContent !== line) lines[index].textContent = line;
      });
    }
    const corners = x.flatMap((_, at) => (x[at] === null || y[at] === null ? [] : `${across(x[at])},${up(y[at])}`));
    group.querySelectorAll(".js-line").forEach((line) => line.setAttribute("d", `M${corners.join("L")}`));
  }

  // Each label keeps its place beside its bubble.
  function moveLabels(plot, labels, up) {
    for (const node of plot.querySelectorAll(".annotation")) {
      const { name, y } = plot.layout.annotations[node.dataset.index];
      const label = name && labels.find(({ text }) => text === name);
      if (label) node.setAttribute("transform", `translate(0,${up(label.y) - up(y)})`);
    }
  }

  // Tells the nudger what Plotly has just drawn in full.
  obesity.drawnInFull = (plot, figure, labels) => {
    plot.skeleton = skeleton(figure, labels);
    plot.classList.remove("nudged");
    plot.querySelectorAll(".annotation[transform]").forEach((node) => node.removeAttribute("transform"));
  };

  // Whether it could. Intervals are left to a full redraw, and the old ones are hidden until then.
  obesity.nudge = (plot, figure, labels) => {
    const hasIntervals = figure.data.some((trace) => trace.error_y?.visible);
    if (!plot.skeleton || hasIntervals || plot.skeleton !== skeleton(figure, labels)) return false;
    for (const group of plot.querySelectorAll(".barlayer > .trace, .scatterlayer > .trace")) {
      const trace = figure.data[group.__data__[0].trace.index];
      group.classList.toggle("intervals", trace.meta === "intervals");
      if (trace.meta === "intervals") continue;
      const scales = [trace.xaxis ?? "x", trace.yaxis ?? "y"].map((id) => scale(plot, figure.layout, id));
      (trace.type === "bar" ? moveBars : moveScatter)(group, trace, ...scales);
    }
    moveLabels(plot, labels, scale(plot, figure.layout, "y"));
    plot.classList.add("nudged");
    plot.data = figure.data;
    plot.emit("plotly_afterplot");
    return true;
  };
})();
