// The browser's side of the two callbacks.
// One request is out at a time and events queue behind it, so no answer can overtake a later one.
(() => {
  const obesity = (window.obesity ??= {});
  const prefix = document.documentElement.dataset.prefix;
  const narrow = matchMedia("(max-width: 700px)");
  const MOST_EVENTS = 20;
  const PAUSE_BEFORE_REFINING = 120;
  const STORES = {
    saved: () => localStorage,
    upload: () => sessionStorage,
  };
  const setProps = (id, props) => dash_clientside.set_props(id, props);
  const fill = (slots) => Object.entries(slots).forEach(([id, children]) => setProps(id, { children }));

  let query = location.search.slice(1);
  let queue = [];
  let asked = null;
  let refining = null;
  let serial = 0;
  let opening = true;
  let redraw = true;
  let incomplete = false;
  let pause;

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
    const needsUpload = path !== "" || /(^|&)data=/.test(query) || events.some((own) => own.name.startsWith("open"));
    return {
      serial: ++serial,
      origin: location.origin,
      path,
      query,
      events,
      redraw,
      opening,
      narrow: narrow.matches,
      saved: stored("saved"),
      upload: needsUpload ? stored("upload") : null,
    };
  }

  function ask() {
    clearTimeout(pause);
    if (asked) return;
    asked = request(queue.splice(0, MOST_EVENTS));
    obesity.status.show("busy");
    setProps("request", { data: asked });
  }

  function refine() {
    if (refining || asked || !incomplete) return;
    refining = request([]);
    setProps("refinement", { data: refining });
  }

  function carryOut({ download, navigate, focus, ...kept }) {
    const isKept = Object.keys(STORES).every((name) => !(name in kept) || store(name, kept[name]));
    if (download) {
      const bytes = Uint8Array.from(atob(download.base64), (letter) => letter.charCodeAt(0));
      obesity.save(new Blob([bytes]), download.name);
    }
    if (focus) obesity.focusField(focus);
    if (navigate !== undefined && isKept) location.assign(prefix + navigate);
  }

  function takeReply(reply) {
    const hadEvents = asked.events.length > 0;
    asked = null;
    query = reply.query;
    incomplete = !reply.complete;
    if (opening) {
      opening = false;
      obesity.words = reply.words;
      document.documentElement.lang = reply.language;
      fill(reply.surroundings);
    }
    // Controls made before the user's latest change would take it back.
    redraw = Boolean(reply.controls) && queue.length > 0;
    if (reply.controls && !redraw) fill(reply.controls);
    // A goal seek's answer is among the controls, and holds only until the next change.
    document.body.classList.toggle("changed-since", !reply.controls || redraw);
    fill(reply.results);
    document.title = reply.title;
    obesity.setAddress(query, reply.carried);
    if (hadEvents || reply.messages.length) obesity.status.tell(reply.messages);
    carryOut(reply.effects);
    if (queue.length) return ask();
    obesity.status.show(incomplete ? "refining" : "ready");
    pause = setTimeout(refine, hadEvents ? PAUSE_BEFORE_REFINING : 0);
  }

  function takeRefinement(refined) {
    refining = null;
    if (refined.serial !== serial) return refine();
    incomplete = false;
    fill(refined.results);
    obesity.status.show("ready");
  }

  function giveUp(output, isRefused) {
    if (output === "refined.data") refining = null;
    else {
      // What the server refused outright would only be refused again.
      queue = [...(isRefused ? [] : asked.events), ...queue];
      [asked, redraw] = [null, true];
    }
    obesity.status.offline(ask);
  }

  // Dash does not tell a page that a callback failed, so its requests are watched here.
  const plainFetch = window.fetch;
  window.fetch = async (address, options) => {
    if (!String(address).includes("_dash-update-component")) return plainFetch(address, options);
    let response;
    try {
      response = await plainFetch(address, options);
      await response.clone().arrayBuffer();
      if (response.ok) return response;
    } catch {
      response = null;
    }
    giveUp(JSON.parse(options.body).output, response?.status < 500);
    return new Response(null, { status: 204 });
  };

  // Events that the browser deals with itself, by name.
  obesity.handlers = {};

  obesity.send = (event) => {
    if (Object.hasOwn(obesity.handlers, event.name)) return obesity.handlers[event.name](event);
    const last = queue.at(-1);
    const repeats = last && "value" in event && last.name === event.name && last.about === event.about;
    if (repeats) queue.pop();
    queue.push(event);
    ask();
  };

  narrow.addEventListener("change", ask);
  (window.dash_clientside ??= {}).obesity = {
    // Dash calls this once with no reply, when the empty page is ready.
    reply: (reply) => void (!serial ? ask() : asked && reply?.serial === asked.serial && takeReply(reply)),
    refined: (refined) => void (refining && refined?.serial === refining.serial && takeRefinement(refined)),
  };
})();
