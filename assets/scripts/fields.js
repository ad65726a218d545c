// Mantine's controls, each sending an event when the user changes it.
(() => {
  const obesity = (window.obesity ??= {});
  const { createElement: h, useRef, useState } = React;
  const mantine = (name, props) => h(window.dash_mantine_components[name], props);
  const TYPING_PAUSE = 450;
  const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().trim();

  (window.dashMantineFunctions ??= {}).withoutAccents = ({ options, search }) =>
    options
      .map((group) => ({ ...group, items: group.items.filter((own) => folded(own.label).includes(folded(search))) }))
      .filter((group) => group.items.length);

  const onValue = (act, name = "value") => (props) => name in props && act(props[name]);
  const caption = (id, label, extra) =>
    h("div", { className: "field-head" }, h("span", { className: "field-label", id: `${id}-label` }, label), extra);

  function Choice({ kind, label, settings, value, change }) {
    const single = kind === "Select";
    const search = settings.searchable && {
      filter: { function: "withoutAccents" },
      ...(single && { selectFirstOptionOnChange: true, clearSearchOnFocus: true }),
    };
    const own = single ? { allowDeselect: false, checkIconPosition: "right" } : {};
    const list = { maxDropdownHeight: 340, withScrollArea: false, comboboxProps: { shadow: "md", keepMounted: false } };
    return mantine(kind, { label, value, ...own, ...list, ...search, ...settings, setProps: onValue(change) });
  }

  function Segments({ id, label, settings, value, change }) {
    const props = { ...settings, value, fullWidth: true, size: "xs", transitionDuration: 0 };
    const control = mantine("SegmentedControl", { ...props, "aria-labelledby": `${id}-label`, setProps: onValue(change) });
    return h("div", null, caption(id, label), control);
  }

  const Switch = ({ label, value, change }) =>
    mantine("Switch", { label, checked: value, setProps: onValue(change, "checked") });

  // What is typed is sent after a pause, on Enter, or on leaving the box.
  function useTyping(value, commit) {
    const [typed, setTyped] = useState(null);
    const timer = useRef();
    const finish = (text, leaving) => {
      clearTimeout(timer.current);
      if (text !== null) commit(text);
      if (leaving) setTyped(null);
    };
    return [typed, {
      value: typed ?? value,
      onChange: ({ target }) => {
        const text = target.value;
        setTyped(text);
        clearTimeout(timer.current);
        timer.current = setTimeout(() => finish(text, false), TYPING_PAUSE);
      },
      onBlur: () => finish(typed, true),
      onKeyDown: ({ key }) => key === "Enter" && finish(typed, true),
    }, () => setTyped(null)];
  }

  function Text({ id, label, settings, value, change }) {
    const [, typing] = useTyping(value, change);
    const input = h("input", { ...settings, ...typing, "aria-labelledby": `${id}-label` });
    return h("div", null, caption(id, label), h("span", { className: "entry" }, input));
  }

  // Either mark may be the decimal one, unless it is the language's own way to group thousands.
  function parsed(text, { thousandsMark, limits }) {
    const bare = text.replace(/[\s%$]/g, "").replace("−", "-");
    const grouped = new RegExp(`^-?[1-9]\\d{0,2}(\\${thousandsMark}\\d{3})+([.,]\\d*)?$`);
    const digits = limits[1] >= 10000 && grouped.test(bare) ? bare.replaceAll(thousandsMark, "") : bare;
    return /^[-+]?(\d+[.,]?\d*|[.,]\d+)$/.test(digits) ? Number(digits.replace(",", ".")) : NaN;
  }

  // Dash's wrapper keeps a second copy of a slider's value. In a quick drag the two copies
  // can swap for ever, so Mantine's own slider is used.
  const sliding = (kind, props) =>
    h(window.MantineCore[kind], { key: `${props.min}-${props.max}`, size: "sm", thumbSize: 16, label: null, ...props });

  function NumberField({ id, label, settings, value, change }) {
    const { limits, slider, step = 1, suffix, whole, optional, placeholder, outside, decimalMark } = settings;
    const read = (text) => (optional && !text.trim() ? null : parsed(text, settings));
    const fits = (own) => own === null || (own >= limits[0] && own <= limits[1] && (!whole || Number.isInteger(own)));
    const shown = value === null ? "" : String(value).replace(".", decimalMark);
    const [typed, typing, forget] = useTyping(shown, (text) => fits(read(text)) && change(read(text)));
    const invalid = typed !== null && !fits(read(typed));
    const onKeyDown = (key) => {
      const steps = { ArrowUp: 1, ArrowDown: -1 }[key.key];
      if (!steps || value === null) return typing.onKeyDown(key);
      key.preventDefault();
      const next = Number((value + steps * step).toPrecision(12));
      forget();
      if (fits(next)) change(next);
    };
    const input = h("input", {
      ...typing,
      onKeyDown,
      placeholder,
      inputMode: limits[0] < 0 ? "text" : "decimal",
      autoComplete: "off",
      "aria-labelledby": `${id}-label`,
      "aria-invalid": invalid,
    });
    const entry = h("span", { className: "entry" }, input, suffix && h("span", null, suffix.trim()));
    const error = invalid && h("p", { className: "field-error", role: "alert" }, outside);
    if (!slider) return h("div", null, caption(id, label), entry, error);
    const track = sliding("Slider", {
      value,
      min: Math.min(slider[0], value),
      max: Math.max(slider[1], value),
      step,
      thumbLabel: label,
      onChange: change,
    });
    return h("div", { className: "sliding" }, caption(id, label, entry), track, error);
  }

  function Range({ id, label, settings, value, change }) {
    const [min, max] = settings.limits;
    const [thumbFromLabel, thumbToLabel] = settings.ends;
    const track = sliding("RangeSlider", { value, min, max, thumbFromLabel, thumbToLabel, minRange: 0, onChange: change });
    return h("div", null, caption(id, label, h("span", { className: "field-label" }, value.join("–"))), track);
  }

  const KINDS = { Select: Choice, MultiSelect: Choice, Segments, Switch, Text, Number: NumberField, Range };

  obesity.Field = ({ id, kind, event, about, label, hint, live, settings, drawn, value: given }) => {
    const [edit, setEdit] = useState(null);
    const value = edit?.drawn === drawn ? edit.value : given;
    // Mantine echoes a value that it was given, some time after; only a new one is the user's.
    const latest = useRef();
    latest.current = { value, drawn };
    const change = (next) => {
      if (JSON.stringify(next) === JSON.stringify(latest.current.value)) return;
      latest.current = { ...latest.current, value: next };
      setEdit(latest.current);
      obesity.send({ name: event, about, value: next, live });
    };
    return h(
      "div",
      { id, className: `field ${kind.toLowerCase()}` },
      h(KINDS[kind], { id, kind, label, settings, value, change }),
      hint && h("p", { className: "small" }, hint),
    );
  };
})();
