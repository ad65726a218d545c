// Sends a survey's files, shows how the work goes, and sends them again with each correction.
// Only the latest request is listened to, so a late answer never replaces a newer one.
(() => {
  const obesity = (window.obesity ??= {});
  const { createElement: h, useEffect, useRef, useState } = React;
  // Under these, a file has other headers.
  const NEW_HEADERS = ["sheet", "encoding"];
  const BAR = 4;
  const PLOT_HEIGHT = 56;

  // Tried without touching the data that are stored now.
  function hasRoom(pack) {
    try {
      const extra = pack.length - (sessionStorage.getItem("obesity-model.upload")?.length ?? 0);
      sessionStorage.setItem("obesity-model.trial", "x".repeat(Math.max(extra, 0)));
      sessionStorage.removeItem("obesity-model.trial");
      return true;
    } catch {
      return false;
    }
  }

  // `hear` gets each line of the answer as it arrives. XMLHttpRequest, since fetch cannot tell how
  // much has been sent. The promise gives what `obesity.patiently` needs of a response.
  const post = (body, query, headers, signal, hear) =>
    new Promise((resolve, reject) => {
      const request = new XMLHttpRequest();
      let heard = 0;
      const listen = () => {
        if (!request.getResponseHeader("Content-Type")?.includes("ndjson")) return;
        const lines = request.responseText.split("\n").slice(heard, -1);
        heard += lines.length;
        lines.forEach((line) => hear(JSON.parse(line)));
      };
      request.upload.onprogress = ({ loaded, total }) => hear({ stage: "sending", done: total ? loaded / total : 1 });
      request.onprogress = listen;
      request.onload = () => {
        listen();
        const line = Object.fromEntries(["Retry-After", "X-Ticket"].map((name) => [name, request.getResponseHeader(name) ?? ""]));
        resolve(new Response(request.responseText, { status: request.status, headers: line }));
      };
      request.onerror = request.onabort = reject;
      signal.addEventListener("abort", () => request.abort());
      request.open("POST", `${document.documentElement.dataset.prefix}upload?${new URLSearchParams(query)}`);
      for (const header of Object.entries({ ...headers, "Content-Type": "application/octet-stream" })) request.setRequestHeader(...header);
      request.send(body);
    });

  // A file dropped anywhere is taken, since a near miss would make the browser leave the page.
  function useDrop(take) {
    const [over, setOver] = useState(false);
    useEffect(() => {
      const listening = new AbortController();
      const onFiles = (act) => (event) => {
        if (!event.dataTransfer?.types.includes("Files")) return;
        event.preventDefault();
        act(event);
      };
      const listeners = {
        dragover: () => setOver(true),
        dragleave: ({ relatedTarget }) => relatedTarget || setOver(false),
        drop: ({ dataTransfer }) => (setOver(false), take([...dataTransfer.files])),
      };
      for (const [type, act] of Object.entries(listeners)) document.addEventListener(type, onFiles(act), listening);
      return () => listening.abort();
    }, []);
    return over;
  }

  obesity.Uploader = ({ words, mostBytes, endings, wanted }) => {
    const [status, setStatus] = useState({});
    const input = useRef();
    const chooser = useRef();
    const latest = useRef({});

    function restart(next) {
      latest.current.sending?.abort();
      latest.current = next;
    }

    function stop(problem, name) {
      restart({});
      obesity.fill({ review: null, backtest: null });
      setStatus({ problem, name });
    }

    async function send(changes) {
      const { files, options, kind } = { ...latest.current, ...changes };
      const attempt = { files, options, kind, sending: new AbortController() };
      const { signal } = attempt.sending;
      const name = files.map((file) => file.name).join(" + ");
      // An answered question goes away, and would take the focus with it.
      const wasAsked = Boolean(document.activeElement?.closest(".asking"));
      restart(attempt);
      setStatus({ name, stage: "sending", done: 0 });
      const parts = files.length > 1 ? JSON.stringify(files.map((file) => [file.name, file.size])) : "";
      const query = { name: files[0].name, parts, kind, wanted: wanted ?? "", lang: document.documentElement.lang, options: JSON.stringify(options) };
      const hear = (line) => {
        if (signal.aborted) return;
        if (line.stage) return setStatus({ name, ...line });
        if (!line.review) return obesity.fill(line);
        if (line.pack && !hasRoom(line.pack)) return stop(words.no_room, name);
        Object.assign(attempt, { pack: line.pack, isAnswered: true });
        obesity.fill({ review: line.review, backtest: line.backtest ?? null });
        setStatus({ name, read: Boolean(line.pack) });
        if (wasAsked) setTimeout(() => document.querySelector("#review h2")?.focus());
      };
      const body = new Blob(files);
      const answered = await obesity.patiently((headers) => post(body, query, headers, signal, hear), signal).catch(() => null);
      if (signal.aborted) return;
      if (!attempt.isAnswered) stop(words.not_sent, name);
      else if (!answered) obesity.fill({ backtest: null });
    }

    function take(files) {
      if (!files.length) return;
      if (files.reduce((size, file) => size + file.size, 0) > mostBytes) return stop(words.too_large, files[0].name);
      stop();
      send({ files, options: {}, kind: "" });
    }

    useEffect(() => {
      const withoutColumns = ({ columns, ...others }) => others;
      function setOption({ about, value }) {
        const { options } = latest.current;
        const kept = NEW_HEADERS.includes(about) ? withoutColumns(options) : options;
        send({ options: { ...kept, [about]: value === " " ? null : value } });
      }
      function setColumn({ about, value }) {
        const { options } = latest.current;
        // A column holds one field, so it is taken from any other.
        const others = Object.entries(options.columns ?? {}).filter(([, header]) => header !== value);
        send({ options: { ...options, columns: { ...Object.fromEntries(others), [about]: value.trim() || null } } });
      }
      Object.assign(obesity.handlers, {
        upload_use: () => latest.current.pack && obesity.send({ name: "use", about: "", value: latest.current.pack }),
        upload_kind: ({ value }) => send({ kind: value, options: withoutColumns(latest.current.options) }),
        upload_option: setOption,
        upload_answer: setOption,
        upload_column: setColumn,
        upload_answer_column: setColumn,
        upload_choice({ about }) {
          const [option, ...value] = about.split("=");
          setOption({ about: option, value: value.join("=") });
        },
      });
      return () => stop();
    }, []);

    const over = useDrop(take);
    const { name, stage, done, read, problem } = status;
    const onChange = ({ target }) => (take([...target.files]), (target.value = ""));
    const cancel = () => (stop(), chooser.current.focus());
    const choose = { type: "button", ref: chooser, onClick: () => input.current.click() };
    const uploader = h(
      "div",
      { className: `uploader ${name ? "filled" : ""} ${over ? "over" : ""}` },
      h(
        "div",
        { className: "uploader-words" },
        h("p", { className: "uploader-name" }, name ?? words.drop),
        h("p", { className: "small", role: "status" }, stage ? words[stage] : read ? words.read : words.formats),
      ),
      stage && h("progress", { key: stage, value: done ?? undefined, "aria-label": words[stage] }),
      stage && h("button", { type: "button", className: "button", onClick: cancel }, words.cancel),
      h("button", { ...choose, className: name ? "button" : "button primary" }, name ? words.another : words.choose),
      h("input", { type: "file", accept: endings.join(), multiple: true, hidden: true, ref: input, onChange }),
      problem && h("p", { className: "notice problem", role: "alert" }, problem),
    );
    const slots = ["review", "backtest"].map((slot) => h(obesity.Slot, { key: slot, name: slot }));
    return h(React.Fragment, null, uploader, h("div", { id: "review", className: stage ? "stale" : "" }, slots));
  };

  // One small histogram for each wave, with a bar for each whole BMI from `lowest` on.
  obesity.Histograms = ({ waves, lowest, colours }) => {
    const tallest = Math.max(...waves.flatMap((wave) => wave.shares));
    const figures = waves.map(({ year, about, shares, cutoffs }) => {
      const bars = shares.map((share, place) => {
        const height = share && Math.max((share / tallest) * PLOT_HEIGHT, 1);
        const category = cutoffs.length ? cutoffs.filter((cutoff) => lowest + place >= cutoff).length : 1;
        return h("rect", { key: place, x: place * BAR, y: PLOT_HEIGHT - height, width: BAR - 0.6, height, fill: colours[category] });
      });
      const ticks = shares.map((_, place) => {
        const label = `${lowest + place}${place === shares.length - 1 ? "+" : ""}`;
        return place % 10 ? null : h("text", { key: place, x: place * BAR, y: PLOT_HEIGHT + 13 }, label);
      });
      const width = shares.length * BAR;
      const axis = h("line", { x2: width, y1: PLOT_HEIGHT, y2: PLOT_HEIGHT });
      const plot = h("svg", { viewBox: `-8 0 ${width + 18} ${PLOT_HEIGHT + 16}`, role: "img", "aria-label": `${year}: ${about}` }, bars, axis, ticks);
      return h("figure", { key: year }, h("figcaption", null, h("b", null, year), " ", about), plot);
    });
    return h("div", { className: "histograms" }, figures);
  };
})();
