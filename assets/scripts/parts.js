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
      const leave = ({ target }) => whole.current?.contains(target) || setOpen(false);
      const escape = ({ key }) => key === "Escape" && (setOpen(false), whole.current.querySelector("button").focus());
      const listeners = { pointerdown: leave, focusin: leave, keydown: escape };
      for (const [type, act] of Object.entries(listeners)) document.addEventListener(type, act, listening);
      return () => listening.abort();
    }, [open]);
    const toggle = { type: "button", "aria-expanded": open, onClick: () => setOpen(!open) };
    return { open, setOpen, whole, toggle };
  }

  obesity.Term = ({ label, explanation, ask }) => {
    const { open, whole, toggle } = usePopup();
    return h(
      "div",
      { className: "term", ref: whole },
      h("span", null, label),
      h("button", { ...toggle, "aria-label": ask }, "?"),
      h("p", { className: "popup", hidden: !open }, explanation),
    );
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
    const toggle = { type: "button", "aria-expanded": open, onClick: () => setOpen(!open) };
    return h(
      "div",
      { className: "fold" },
      h("button", toggle, h("span", null, summary), hint && !open && h("small", null, hint)),
      open && h("div", { className: "fold-body" }, children),
    );
  };

  obesity.Drawer = ({ show, hide, children }) => {
    const [open, setOpen] = useState(false);
    const opener = useRef();
    useEffect(() => {
      document.body.classList.toggle("drawer-open", open);
    }, [open]);
    const onKeyDown = ({ key, target }) => {
      if (key !== "Escape" || !open || target.getAttribute("data-expanded")) return;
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
