// Small components that open and close, and the file button.
(() => {
  const obesity = (window.obesity ??= {});
  const { createElement: h, useEffect, useRef, useState } = React;

  // Open until the user clicks or tabs elsewhere, or presses Escape.
  function usePopup() {
    const [open, setOpen] = useState(false);
    const whole = useRef();
    useEffect(() => {
      if (!open) return;
      const listening = new AbortController();
      const leave = ({ target }) => whole.current?.contains(target) || target.closest("[data-portal]") || setOpen(false);
      const escape = ({ key }) => key === "Escape" && (setOpen(false), whole.current.querySelector("button").focus());
      const listeners = { pointerdown: leave, focusin: leave, keydown: escape };
      for (const [type, act] of Object.entries(listeners)) document.addEventListener(type, act, listening);
      return () => listening.abort();
    }, [open]);
    const toggle = { type: "button", "aria-expanded": open, onClick: () => setOpen(!open) };
    return { open, setOpen, whole, toggle };
  }

  // Sets a note under or over its button, within the window, whatever scrolls or clips around it.
  function placeNote(note) {
    if (!note) return;
    const anchor = note.previousSibling.getBoundingClientRect();
    const { width, height } = note.getBoundingClientRect();
    const left = Math.max(8, Math.min(anchor.left, document.documentElement.clientWidth - width - 8));
    const top = anchor.bottom + height + 12 < innerHeight ? anchor.bottom + 4 : Math.max(8, anchor.top - height - 4);
    Object.assign(note.style, { left: `${left}px`, top: `${top}px` });
  }

  // A button, and the note that it opens.
  obesity.Note = ({ label, name, className, children }) => {
    const { open, setOpen, whole, toggle } = usePopup();
    useEffect(() => {
      if (!open) return;
      const close = () => setOpen(false);
      addEventListener("scroll", close);
      return () => removeEventListener("scroll", close);
    }, [open]);
    return h(
      "span",
      { className: "noted", ref: whole },
      h("button", { ...toggle, className, "aria-label": name }, label),
      open && h("span", { className: "popup note", role: "note", ref: placeNote }, children),
    );
  };

  // A button, and the controls that it opens over their neighbours.
  obesity.Flap = ({ label, name, title, children }) => {
    const { open, setOpen, whole, toggle } = usePopup();
    const close = () => (setOpen(false), whole.current.querySelector("button").focus());
    const closer = h("button", { type: "button", className: "button icon", "aria-label": obesity.words.close, onClick: close }, "×");
    return h(
      "div",
      { className: "flap", ref: whole },
      h("button", { ...toggle, "aria-label": name }, label),
      open && h("div", { className: "popup fold-body" }, h("div", { className: "card-head" }, h("h3", null, title), closer), children),
    );
  };

  // Results that a drag does not wait for. While they lag, the last ones stay, greyed.
  obesity.Lagging = ({ lags, children }) => {
    const last = useRef();
    if (!lags) last.current = children;
    return h("div", { className: lags ? "lagging behind" : "lagging" }, last.current);
  };

  obesity.Menu = ({ label, children }) => {
    const { open, setOpen, whole, toggle } = usePopup();
    const close = () => (setOpen(false), whole.current.querySelector("button").focus());
    return h(
      "div",
      { className: "menu", ref: whole },
      h("button", { ...toggle, className: "button" }, label),
      h("div", { className: "popup", hidden: !open, onClick: close }, children),
    );
  };

  obesity.Fold = ({ summary, hint, opened, children }) => {
    const [open, setOpen] = useState(opened);
    const whole = useRef();
    function onClick() {
      setOpen(!open);
      // In the panel, what unfolds would otherwise lie behind the rates.
      if (!open && whole.current.closest(".drawer-body")) setTimeout(() => whole.current?.scrollIntoView({ block: "nearest" }));
    }
    return h(
      "div",
      { className: "fold", ref: whole },
      h("button", { type: "button", "aria-expanded": open, onClick }, h("span", null, summary), hint && !open && h("small", null, hint)),
      open && h("div", { className: "fold-body" }, children),
    );
  };

  obesity.Drawer = ({ show, hide, children }) => {
    const [open, setOpen] = useState(false);
    const opener = useRef();
    useEffect(() => {
      document.body.classList.toggle("drawer-open", open);
      // The sheet covers the lower half of a phone, so a chart goes to the upper half.
      if (open) document.querySelector("#results .chart")?.scrollIntoView({ block: "start" });
    }, [open]);
    const onKeyDown = ({ key, target }) => {
      if (key !== "Escape" || !open || target.getAttribute("data-expanded") || target.closest(".drawer").querySelector(".popup")) return;
      setOpen(false);
      opener.current.focus();
    };
    const toggle = { type: "button", ref: opener, "aria-expanded": open, onClick: () => setOpen(!open) };
    return h(
      "div",
      { className: "drawer", onKeyDown },
      h("button", { ...toggle, className: "button primary drawer-toggle" }, open ? hide : show),
      h("div", { className: "drawer-body" }, children),
    );
  };

  obesity.FileButton = ({ label, event, accept, mostBytes }) => {
    const input = useRef();
    async function read({ target }) {
      const [file] = target.files;
      if (!file) return;
      const bytes = new Uint8Array(await file.slice(0, mostBytes).arrayBuffer());
      target.value = "";
      const value = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
      obesity.send({ name: event, about: "", value });
    }
    return h(
      React.Fragment,
      null,
      h("button", { type: "button", className: "button", onClick: () => input.current.click() }, label),
      h("input", { type: "file", accept, hidden: true, ref: input, onChange: read }),
    );
  };
})();
