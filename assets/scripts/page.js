// Buttons, downloads and the focus.
(() => {
  const obesity = (window.obesity ??= {});

  obesity.save = (blob, name) => {
    const href = URL.createObjectURL(blob);
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  };

  // A slider comes before its box, which would bring up a phone's keyboard.
  obesity.focusField = (id) =>
    setTimeout(() => {
      const field = document.getElementById(id);
      (field?.querySelector("[role=slider]") ?? field?.querySelector("input, button"))?.focus();
    });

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
