// Requests to the server, which wait their turn when it is busy.
(() => {
  const obesity = (window.obesity ??= {});
  const prefix = document.documentElement.dataset.prefix;
  const INPUTS = { reply: "request", refined: "refinement" };

  const sleep = (seconds) => new Promise((resolve) => setTimeout(resolve, 1000 * seconds));

  // Repeats `send(headers)` for as long as the server answers with a place in line.
  obesity.patiently = async (send, signal) => {
    const headers = { "Accept-Language": document.documentElement.lang };
    const waiter = {};
    const leave = () => obesity.status.inLine(waiter, null);
    signal?.addEventListener("abort", leave);
    try {
      for (;;) {
        const response = await send(headers);
        const wait = response.status === 503 && response.headers.get("Retry-After");
        const line = wait && (await response.clone().json().catch(() => null));
        if (!line?.place) return response;
        obesity.status.inLine(waiter, line.reason);
        headers["X-Ticket"] = response.headers.get("X-Ticket") ?? "";
        await sleep(Number(wait) || 1);
        signal?.throwIfAborted();
      }
    } finally {
      leave();
    }
  };

  // Runs one of the two Dash callbacks. Dash's own client can neither abort a call nor report its failure.
  obesity.call = async (output, request, signal) => {
    const body = JSON.stringify({
      output: `${output}.data`,
      outputs: { id: output, property: "data" },
      inputs: [{ id: INPUTS[output], property: "data", value: request }],
      changedPropIds: [`${INPUTS[output]}.data`],
    });
    const send = (headers) =>
      fetch(`${prefix}_dash-update-component`, { method: "POST", headers: { ...headers, "Content-Type": "application/json" }, body, signal });
    const response = await obesity.patiently(send, signal);
    if (!response.ok) throw Object.assign(new Error(response.statusText), { isRefusal: response.status < 500 });
    return (await response.json()).response[output].data;
  };
})();
