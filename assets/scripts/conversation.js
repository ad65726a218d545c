// Sends the user's events with the address, and shows the replies.
// Events wait for the reply before them, except the steps of one drag: each of those replaces the
// last, so several may be under way at once, and an answer that a later one overtakes is dropped.
(() => {
  const obesity = (window.obesity ??= {});
  const prefix = document.documentElement.dataset.prefix;
  const narrow = matchMedia("(max-width: 700px)");
  const MOST_EVENTS = 20;
  const MOST_UNDER_WAY = 3;
  const DRAG_SPACING = 50;
  const PAUSE_BEFORE_REFINING = { click: 60, gesture: 200 };
  const STORES = {
    saved: () => localStorage,
    upload: () => sessionStorage,
  };
  // A download changes nothing, so it runs beside the other events and never holds them up.
  const isDownload = ({ name }) => name === "csv" || name.startsWith("download");

  let query = location.search.slice(1);
  let queue = [];
  let underWay = [];
  let refining = null;
  let downloads = 0;
  let opening = true;
  let redraw = true;
  let incomplete = false;
  let hurried = false;
  let timer;

  function stored(name) {
    try {
      return STORES[name]().getItem(`obesity-model.${name}`);
    } catch {
      return null;
    }
  }

  function store(name, text) {
    try {
      if (text === null) STORES[name]().removeItem(`obesity-model.${name}`);
      else STORES[name]().setItem(`obesity-model.${name}`, text);
      return true;
    } catch {
      obesity.status.tell([["problem", obesity.words.not_stored]]);
      return false;
    }
  }

  function request(events) {
    const path = location.pathname.slice(prefix.length).replace(/\/$/, "").slice(0, 200);
    const needsUpload = path !== "" || /(^|&)data=/.test(query) || events.some(({ name }) => name.startsWith("open"));
    return {
      origin: location.origin,
      path,
      query,
      events: events.map(({ gesture: _, ...event }) => event),
      redraw,
      opening,
      narrow: narrow.matches,
      saved: stored("saved"),
      upload: needsUpload ? stored("upload") : null,
    };
  }

  const showState = () => obesity.status.show(underWay.length || downloads ? "busy" : incomplete ? "refining" : "ready");

  function carryOut({ download, navigate, focus, ...kept }) {
    const isKept = Object.keys(STORES).every((name) => !(name in kept) || store(name, kept[name]));
    if (download) {
      const bytes = Uint8Array.from(atob(download.base64), (letter) => letter.charCodeAt(0));
      obesity.save(new Blob([bytes]), download.name);
    }
    if (focus) obesity.focusField(focus);
    if (navigate !== undefined && isKept) location.assign(prefix + navigate);
  }

  async function ask() {
    clearTimeout(timer);
    refining?.abort();
    const firstDownload = queue.findIndex(isDownload);
    const events = queue.splice(0, Math.min(firstDownload < 0 ? Infinity : firstDownload, MOST_EVENTS));
    const gesture = events.length === 1 ? events[0].gesture : undefined;
    const asked = { events, gesture, isNarrow: narrow.matches, sent: performance.now(), stop: new AbortController() };
    underWay.push(asked);
    showState();
    let reply;
    try {
      [reply] = await Promise.all([obesity.call("reply", request(events), asked.stop.signal), obesity.mounted]);
    } catch (error) {
      return giveUp(asked, error);
    }
    if (!underWay.includes(asked)) return;
    underWay = underWay.slice(underWay.indexOf(asked) + 1);
    takeReply(reply, asked);
    if (asked.isNarrow !== narrow.matches) fitWidth();
  }

  function takeReply(reply, { events, gesture }) {
    query = reply.query;
    [incomplete, hurried] = [!reply.complete, reply.hurried];
    if (opening) {
      opening = false;
      obesity.words = reply.words;
      document.documentElement.lang = reply.language;
      document.getElementById("preview")?.remove();
    }
    // Controls made before the user's latest change would take it back.
    redraw = Boolean(reply.controls) && queue.length + underWay.length > 0 && !queue.some(isDownload);
    // A goal seek's answer is among the controls, and holds only until the next change.
    document.body.classList.toggle("changed-since", !reply.controls || redraw);
    obesity.fill({ ...reply.surroundings, ...(!redraw && reply.controls), ...reply.results });
    document.title = reply.title;
    obesity.setAddress(query, reply.carried, { isStep: events.length > 0, gesture });
    if (events.length || reply.messages.length) obesity.status.tell(reply.messages);
    carryOut(reply.effects);
    timer = setTimeout(refine, events.length ? PAUSE_BEFORE_REFINING[gesture ? "gesture" : "click"] : 0);
    proceed();
  }

  function giveUp(asked, error) {
    const isLatest = underWay.at(-1) === asked;
    underWay = isLatest ? [] : underWay.filter((other) => other !== asked);
    if (!isLatest) return;
    // What the server refused outright would only be refused again.
    queue = [...(error.isRefusal ? [] : asked.events), ...queue];
    redraw = true;
    obesity.status.offline(ask);
  }

  async function refine() {
    if (underWay.length || !incomplete) return;
    const { signal } = (refining = new AbortController());
    try {
      for (const output of hurried ? ["reply", "refined"] : ["refined"]) {
        const { results } = await obesity.call(output, { ...request([]), redraw: false }, signal);
        if (signal.aborted) return;
        obesity.fill(results);
      }
      incomplete = false;
      showState();
    } catch {
      if (!signal.aborted) obesity.status.offline(ask);
    }
  }

  async function fetchDownload(event) {
    downloads++;
    const reply = await obesity.call("reply", { ...request([{ ...event, live: true }]), redraw: false }).catch(() => null);
    downloads--;
    if (!reply) return obesity.status.offline(() => obesity.send(event));
    obesity.status.tell(reply.messages);
    carryOut(reply.effects);
    showState();
  }

  function proceed() {
    while (!underWay.length && queue.length && isDownload(queue[0])) fetchDownload(queue.shift());
    if (!queue.length) return showState();
    if (!underWay.length) return ask();
    const { gesture } = queue[0];
    const isSameDrag = gesture && queue.length === 1 && underWay.every((asked) => asked.gesture === gesture);
    if (!isSameDrag || underWay.length >= MOST_UNDER_WAY) return;
    clearTimeout(timer);
    const wait = underWay.at(-1).sent + DRAG_SPACING - performance.now();
    if (wait > 0) timer = setTimeout(proceed, wait);
    else ask();
  }

  function fitWidth() {
    redraw = true;
    if (!underWay.length) ask();
  }

  function abandon() {
    underWay.splice(0).forEach(({ stop }) => stop.abort());
  }

  // Events that the browser deals with itself, by name.
  obesity.handlers ??= {};

  // An event has a `name`, and may have `about`, `value`, `live` and the `gesture` that it is part of.
  obesity.send = (event) => {
    if (Object.hasOwn(obesity.handlers, event.name)) return obesity.handlers[event.name](event);
    const last = queue.at(-1);
    if (last && "value" in event && last.name === event.name && last.about === event.about) queue.pop();
    // A goal seek may be waiting in line, and its user has moved on.
    if (!isDownload(event) && underWay.some(({ events }) => events.length === 1 && events[0].name === "seek")) abandon();
    queue.push(event);
    proceed();
  };

  // Shows another address of this page, forgetting whatever was under way.
  obesity.revisit = (address) => {
    abandon();
    [query, queue, redraw] = [address, [], true];
    obesity.status.tell([]);
    ask();
  };

  narrow.addEventListener("change", fitWidth);
  document.addEventListener("DOMContentLoaded", ask);
})();
