// Mantine's controls, each sending an event when the user changes it.
(() => {
  const obesity = (window.obesity ??= {});
  const { createElement: h, useEffect, useRef, useState } = React;
  const mantine = (name, props) => h(window.dash_mantine_components[name], props);
  const TYPING_PAUSE = 450;
  const GESTURE_PAUSE = 800;
  const STICKY = 0.02;
  const YEAR_DURATION = 160;
  const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().trim();

  // A place is found by its name or its capital, which is then shown. Names that start so come first.
  (window.dashMantineFunctions ??= {}).placeSearch = ({ options, search }) => {
    const wanted = folded(search);
    if (!wanted) return options;
    const rank = ({ label, capital = "" }) => {
      const [name, city] = [folded(label), folded(capital)];
      return [name === wanted, name.startsWith(wanted), city.startsWith(wanted), name.includes(wanted), city.includes(wanted)].indexOf(true);
    };
    const found = options.flatMap((group) => group.items).filter((place) => rank(place) >= 0);
    const named = (place) => (folded(place.label).includes(wanted) ? place : { ...place, label: `${place.label} (${place.capital})` });
    return found.sort((one, other) => rank(one) - rank(other)).map(named);
  };

  // Names the drag, or the quick run of key presses, that a change is part of.
  const gesture = { count: 0, isHeld: false, time: 0 };
  document.addEventListener("pointerdown", () => Object.assign(gesture, { count: gesture.count + 1, isHeld: true }), true);
  const release = () => Object.assign(gesture, { isHeld: false, time: performance.now() });
  for (const type of ["pointerup", "pointercancel"]) document.addEventListener(type, release, true);
  obesity.gestureOn = (id) => {
    if (!gesture.isHeld && performance.now() - gesture.time > GESTURE_PAUSE) gesture.count++;
    gesture.time = performance.now();
    return `${id} ${gesture.count}`;
  };

  const onValue = (act, name = "value") => (props) => name in props && act(props[name]);
  const caption = (id, label, extra) =>
    h("div", { className: "field-head" }, h("span", { className: "field-label", id: `${id}-label` }, label), extra);

  const SINGLE = { allowDeselect: false, checkIconPosition: "right" };

  function Choice({ kind, label, settings, value, change }) {
    const single = kind === "Select";
    const search = settings.searchable && {
      filter: { function: "placeSearch" },
      ...(single && { selectFirstOptionOnChange: true, clearSearchOnFocus: true }),
    };
    const width = settings.searchable ? {} : { width: "max-content", position: "bottom-start" };
    const list = { maxDropdownHeight: 340, withScrollArea: false, comboboxProps: { shadow: "md", keepMounted: false, ...width } };
    return mantine(kind, { label, value, ...(single && SINGLE), ...list, ...search, ...settings, setProps: onValue(change) });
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
    const { limits, slider, step = 1, suffix, whole, optional, placeholder, outside, decimalMark, signed } = settings;
    const read = (text) => (optional && !text.trim() ? null : parsed(text, settings));
    const fits = (number) => number === null || (number >= limits[0] && number <= limits[1] && (!whole || Number.isInteger(number)));
    const shown = value === null ? "" : (signed && value > 0 ? "+" : "") + String(value).replace(".", decimalMark).replace("-", "−");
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
      // What is typed replaces the number, and is not joined to it.
      onFocus: ({ target }) => target.select(),
      placeholder,
      inputMode: limits[0] < 0 ? "text" : "decimal",
      autoComplete: "off",
      "aria-labelledby": `${id}-label`,
      "aria-invalid": invalid,
    });
    const entry = h("span", { className: "entry" }, input, suffix && h("span", null, suffix.trim()));
    const error = invalid && h("p", { className: "field-error", role: "alert" }, outside);
    if (!slider) return h("div", null, caption(id, label), entry, error);
    const [min, max] = [Math.min(slider[0], value), Math.max(slider[1], value)];
    // The track is filled from zero, which is no change, wherever on it that lies.
    const along = (number) => `${(100 * (Math.min(Math.max(number, min), max) - min)) / (max - min || 1)}%`;
    const style = { "--from": along(Math.min(0, value)), "--to": along(Math.max(0, value)) };
    // A hand cannot find zero on a short track, so a drag sticks to it.
    const onChange = (number) => change(gesture.isHeld && min < 0 && Math.abs(number) <= STICKY * (max - min) ? 0 : number);
    const track = sliding("Slider", { value, min, max, step, style, thumbLabel: label, onChange });
    return h("div", { className: `sliding ${value ? "moved" : ""}` }, caption(id, label, entry), track, error);
  }

  function Range({ id, label, settings, value, change }) {
    const [min, max] = settings.limits;
    const [thumbFromLabel, thumbToLabel] = settings.ends;
    const track = sliding("RangeSlider", { value, min, max, thumbFromLabel, thumbToLabel, minRange: 0, onChange: change });
    return h("div", null, caption(id, label, h("span", { className: "field-label" }, value.join("–") + (settings.isOpen && value[1] === max ? "+" : ""))), track);
  }

  // A year slider that can also run by itself, from the start if it is at the end.
  function Years({ id, label, settings, value, change }) {
    const { limits, last, play, pause } = settings;
    const [isPlaying, setPlaying] = useState(false);
    useEffect(() => {
      if (!isPlaying) return;
      if (value >= last) return setPlaying(false);
      const timer = setTimeout(() => change(value + 1, "play"), YEAR_DURATION);
      return () => clearTimeout(timer);
    }, [isPlaying, value]);
    const toggle = () => (!isPlaying && value >= last && change(limits[0], "play"), setPlaying(!isPlaying));
    const onChange = (year) => (setPlaying(false), change(year));
    // A year in the future becomes the end year, which other controls show.
    const onChangeEnd = (year) => obesity.send({ name: "year", about: String(last), value: year, gesture: obesity.gestureOn(id) });
    const style = { "--from": "0%", "--to": `${(100 * (value - limits[0])) / (limits[1] - limits[0])}%` };
    return h(
      "div",
      { className: "sliding" },
      h("button", { type: "button", className: `button ${isPlaying ? "pause" : "play"}`, onClick: toggle }, isPlaying ? pause : play),
      h("span", { className: "small" }, limits[0]),
      sliding("Slider", { value, min: limits[0], max: limits[1], style, thumbLabel: label, thumbChildren: value, onChange, onChangeEnd }),
      h("span", { className: "small" }, limits[1]),
    );
  }

  const KINDS = { Select: Choice, MultiSelect: Choice, Segments, Switch, Text, Number: NumberField, Range, Years };

  obesity.Field = ({ id, kind, event, about, label, look, hint, live, settings, drawn, value: given }) => {
    const [edit, setEdit] = useState(null);
    const value = edit?.drawn === drawn ? edit.value : given;
    // Mantine echoes a value that it was given, some time after; only a new one is the user's.
    const latest = useRef();
    latest.current = { value, drawn };
    const change = (next, name = event) => {
      if (JSON.stringify(next) === JSON.stringify(latest.current.value)) return;
      latest.current = { ...latest.current, value: next };
      setEdit(latest.current);
      const isGradual = ["Number", "Range", "Years", "Text"].includes(kind);
      obesity.send({ name, about, value: next, live, ...(isGradual && { gesture: obesity.gestureOn(id) }) });
    };
    return h(
      "div",
      { id, className: `field ${kind.toLowerCase()} ${look}` },
      h(KINDS[kind], { id, kind, label, settings, value, change }),
      hint && h("p", { className: "small" }, hint),
    );
  };
})();
