// The address bar. Each change is an entry in the browser's history, so Back and Undo are one thing.
(() => {
  const obesity = (window.obesity ??= {});
  const { createElement: h, useSyncExternalStore } = React;
  const prefix = document.documentElement.dataset.prefix;
  const listeners = new Set();
  const subscribe = (listener) => (listeners.add(listener), () => listeners.delete(listener));
  let query = location.search.slice(1);
  let carried = "";
  let step = history.state?.step ?? 0;
  let lastStep = step;
  let lastGesture;
  let rewriting;

  function rewrite() {
    try {
      history[step > (history.state?.step ?? 0) ? "pushState" : "replaceState"]({ step }, "", `?${query}`);
    } catch {
      // Safari limits how often the address may change; the last change must still land.
      rewriting = setTimeout(rewrite, 1000);
    }
  }

  // `shared` is the part that goes on to other pages. All the changes of one gesture are one step.
  obesity.setAddress = (address, shared, { isStep, gesture }) => {
    if (isStep && address !== query && !(gesture && gesture === lastGesture)) {
      lastStep = ++step;
      lastGesture = gesture;
      listeners.forEach((listener) => listener());
    }
    [query, carried] = [address, shared];
    clearTimeout(rewriting);
    rewrite();
  };

  addEventListener("popstate", ({ state }) => {
    clearTimeout(rewriting);
    [query, step, lastGesture] = [location.search.slice(1), state?.step ?? 0, undefined];
    lastStep = Math.max(lastStep, step);
    listeners.forEach((listener) => listener());
    obesity.revisit(query);
  });

  const canGo = (steps) => step + steps >= 0 && step + steps <= lastStep;
  const go = (steps) => canGo(steps) && history.go(steps);

  document.addEventListener("keydown", (event) => {
    const key = (event.ctrlKey || event.metaKey) && event.key.toLowerCase();
    if (!["z", "y"].includes(key) || event.target.matches("textarea, input:not([readonly], [type=radio], [type=checkbox])")) return;
    event.preventDefault();
    go(key === "z" && !event.shiftKey ? -1 : 1);
  });

  // Undo is -1 steps, and redo is 1. It keeps the focus when there is nowhere left to go.
  obesity.HistoryButton = ({ label, steps }) => {
    const isPossible = useSyncExternalStore(subscribe, () => canGo(steps));
    const className = `button quiet ${steps < 0 ? "undo" : "redo"}`;
    return h("button", { type: "button", className, "aria-disabled": !isPossible, onClick: () => go(steps) }, label);
  };

  function address(link) {
    if ("path" in link.dataset) return `${prefix}${link.dataset.path}?${carried}`;
    const others = query.split("&").filter((pair) => pair && !pair.startsWith("lang="));
    return `?${[...others, `lang=${link.dataset.language}`].join("&")}`;
  }

  // A link gets the scenario as it stands just before it can be followed.
  for (const type of ["pointerover", "pointerdown", "focusin", "click"]) {
    const update = ({ target }) => {
      const link = target.closest?.("a[data-path], a[data-language]");
      if (link) link.href = address(link);
    };
    document.addEventListener(type, update, true);
  }

  // Following a link within the page would add an entry that is no change.
  document.addEventListener("click", (event) => {
    const anchor = event.target.closest("a[href^='#']");
    const target = anchor && document.getElementById(anchor.hash.slice(1));
    if (!target) return;
    event.preventDefault();
    target.scrollIntoView();
    target.focus({ preventScroll: true });
  });
})();
