// Sends a survey file, shows how the work goes, and sends it again with each correction.
// Only the latest request is listened to, so a late answer never replaces a newer one.
(() => {
  const obesity = (window.obesity ??= {});
  const { createElement: h, useEffect, useRef, useState } = React;
  const ACCEPTED = ".csv,.tsv,.txt,.xlsx";
  // Under these, a file has other headers.
  const NEW_HEADERS = ["sheet", "encoding"];
  const setReview = ({ className, ...shown }) => {
    document.getElementById("review").className = className;
    if ("children" in shown) obesity.fill({ review: shown.children });
  };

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

  // `hear` gets each line of progress, then the answer or, without one, null.
  function post(file, settings, hear) {
    const request = new XMLHttpRequest();
    const lastLine = () => {
      try {
        return JSON.parse(request.responseText.split("\n").at(-2));
      } catch {
        return null;
      }
    };
    request.upload.onprogress = ({ loaded, total }) => hear({ stage: "sending", done: total ? loaded / total : 1 });
    request.onprogress = () => {
      const line = lastLine();
      if (line?.stage) hear(line);
    };
    request.onload = request.onerror = () => {
      const line = lastLine();
      hear(line?.review ? line : null);
    };
    request.open("POST", `${document.documentElement.dataset.prefix}upload?${new URLSearchParams(settings)}`);
    request.setRequestHeader("Content-Type", "application/octet-stream");
    request.send(file);
    return request;
  }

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

  obesity.Uploader = ({ words, mostBytes, wanted }) => {
    const [status, setStatus] = useState({});
    const input = useRef();
    const chooser = useRef();
    const latest = useRef({});

    function restart(next) {
      latest.current.request?.abort();
      latest.current = next;
    }

    function stop(problem, name) {
      restart({});
      setReview({ children: null, className: "" });
      setStatus({ problem, name });
    }

    function send(changes) {
      const { file, options, kind } = { ...latest.current, ...changes };
      const own = { file, options, kind };
      const name = file.name;
      restart(own);
      setReview({ className: "stale" });
      setStatus({ name, stage: "sending", done: 0 });
      const settings = { name, kind, wanted: wanted ?? "", lang: document.documentElement.lang };
      own.request = post(file, { ...settings, options: JSON.stringify(options) }, (line) => {
        if (latest.current !== own) return;
        if (!line) return stop(words.not_sent, name);
        if (line.stage) return setStatus({ name, ...line });
        if (line.pack && !hasRoom(line.pack)) return stop(words.no_room, name);
        own.pack = line.pack;
        setReview({ children: line.review, className: "" });
        setStatus({ name, read: Boolean(line.pack) });
      });
    }

    function take(files) {
      if (!files.length) return;
      if (files.length > 1) return stop(words.one_file);
      if (files[0].size > mostBytes) return stop(words.too_large, files[0].name);
      stop();
      send({ file: files[0], options: {}, kind: "" });
    }

    useEffect(() => {
      const withoutColumns = ({ columns, ...others }) => others;
      Object.assign(obesity.handlers, {
        upload_use: () => latest.current.pack && obesity.send({ name: "use", about: "", value: latest.current.pack }),
        upload_kind: ({ value }) => send({ kind: value, options: withoutColumns(latest.current.options) }),
        upload_option({ about, value }) {
          const { options } = latest.current;
          send({ options: { ...(NEW_HEADERS.includes(about) ? withoutColumns(options) : options), [about]: value } });
        },
        upload_column({ about, value }) {
          const { options } = latest.current;
          // A column holds one field, so it is taken from any other.
          const others = Object.entries(options.columns ?? {}).filter(([, header]) => header !== value);
          send({ options: { ...options, columns: { ...Object.fromEntries(others), [about]: value.trim() || null } } });
        },
      });
    }, []);

    const over = useDrop(take);
    const { name, stage, done, read, problem } = status;
    const onChange = ({ target }) => (take([...target.files]), (target.value = ""));
    const cancel = () => (stop(), chooser.current.focus());
    const choose = { type: "button", ref: chooser, onClick: () => input.current.click() };
    return h(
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
      h("input", { type: "file", accept: ACCEPTED, hidden: true, ref: input, onChange }),
      problem && h("p", { className: "notice problem", role: "alert" }, problem),
    );
  };
})();
