// The address bar, links, buttons and downloads.
(() => {
  const obesity = (window.obesity ??= {});
  const prefix = document.documentElement.dataset.prefix;
  let query = location.search.slice(1);
  let carried = "";
  let rewriting;

  function address(link) {
    if ("path" in link.dataset) return `${prefix}${link.dataset.path}?${carried}`;
    const others = query.split("&").filter((pair) => pair && !pair.startsWith("lang="));
    return `?${[...others, `lang=${link.dataset.language}`].join("&")}`;
  }

  function rewrite() {
    try {
      history.replaceState(null, "", `?${query}`);
    } catch {
      // Safari limits how often the address may change; the last change must still land.
      rewriting = setTimeout(rewrite, 1000);
    }
  }

  obesity.setAddress = (own, shared) => {
    [query, carried] = [own, shared];
    clearTimeout(rewriting);
    rewrite();
  };

  // A link gets the scenario as it stands just before it can be followed.
  for (const type of ["pointerover", "pointerdown", "focusin", "click"]) {
    const update = ({ target }) => {
      const link = target.closest?.("a[data-path], a[data-language]");
      if (link) link.href = address(link);
    };
    document.addEventListener(type, update, true);
  }

  obesity.save = (blob, name) => {
    const href = URL.createObjectURL(blob);
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  };

  obesity.focusField = (id) =>
    setTimeout(() => document.getElementById(id)?.querySelector("[role=slider], input")?.focus(), 100);

  async function copyLink() {
    try {
      await navigator.clipboard.writeText(location.href);
      obesity.status.tell([["done", obesity.words.copied]]);
    } catch {
      // Without HTTPS there is no clipboard, so the link is shown for copying by hand.
      obesity.status.tell([["answer", location.href]]);
    }
  }

  document.addEventListener("click", ({ target }) => {
    const { event, about } = target.closest("[data-event]")?.dataset ?? {};
    if (event === "copy_link") copyLink();
    else if (event) obesity.send({ name: event, about: about ?? "" });
  });
})();
