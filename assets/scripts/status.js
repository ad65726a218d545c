// Tells the user that the page is working, and shows messages.
(() => {
  const obesity = (window.obesity ??= {});
  // Until the server has answered once, there is no catalogue to read.
  obesity.words = { working: "…", offline: "⚠", retry: "↻", close: "×" };
  const PATIENCE = 600;
  const SHOWN_FOR = 6000;

  function element(tag, properties, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  }

  const progress = element("div", { id: "progress", role: "status" });
  const messages = element("div", { id: "messages", role: "status" });
  const line = element("div", { id: "line", role: "status" });
  document.body.append(progress, line, messages);
  const places = new Map();
  let waiting;

  function message(tone, text, action) {
    const close = element("button", { className: "button icon", ariaLabel: obesity.words.close }, "×");
    const made = element("div", { className: `message ${tone}` }, element("p", {}, text), action ?? close);
    (action ?? close).addEventListener("click", () => made.remove());
    if (tone === "done") setTimeout(() => made.remove(), SHOWN_FOR);
    return made;
  }

  obesity.status = {
    // `state` is busy, refining, ready or offline.
    show(state) {
      if (document.body.dataset.state === state) return;
      document.body.dataset.state = state;
      // Only a wait that lasts is announced, so a drag shows no sign.
      clearTimeout(waiting);
      const words = { busy: obesity.words.working, refining: obesity.words.refining }[state];
      if (progress.textContent) progress.textContent = "";
      if (words) waiting = setTimeout(() => (progress.textContent = words), PATIENCE);
    },
    // Shows a request's place in the server's line, until `place` is null.
    inLine(waiter, place) {
      if (place) places.set(waiter, place);
      else if (!places.delete(waiter)) return;
      line.textContent = [...places.values()].at(-1) ?? "";
    },
    tell(told) {
      messages.replaceChildren(...told.map(([tone, text]) => message(tone, text)));
    },
    offline(retry) {
      this.show("offline");
      const again = element("button", { className: "button", onclick: retry }, obesity.words.retry);
      messages.replaceChildren(message("problem", obesity.words.offline, again));
    },
  };
})();
