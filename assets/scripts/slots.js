// The named places that the server fills with trees of components.
// A tree is rendered straight to React: Dash's own wrappers cost more than a run of the model.
(() => {
  const obesity = (window.obesity ??= {});
  const { createElement: h, useEffect, useMemo, useSyncExternalStore } = React;
  const trees = new Map();
  const listeners = new Set();
  const subscribe = (listener) => (listeners.add(listener), () => listeners.delete(listener));
  let announce;

  obesity.mounted = new Promise((resolve) => (announce = resolve));

  function rendered(node) {
    if (Array.isArray(node)) return h(React.Fragment, null, ...node.map(rendered));
    if (!node?.type) return node;
    const { children, disable_n_clicks: _, ...props } = node.props;
    const kind = node.namespace === "obesity" ? obesity[node.type] : node.type.toLowerCase();
    return h(kind, { key: props.id, ...props }, ...[children ?? []].flat().map(rendered));
  }

  // `slots` holds a tree, or null, for each name.
  obesity.fill = (slots) => {
    Object.entries(slots).forEach(([name, tree]) => trees.set(name, tree));
    listeners.forEach((listener) => listener());
  };

  obesity.Slot = ({ name }) => {
    const tree = useSyncExternalStore(subscribe, () => trees.get(name));
    useEffect(() => announce(), []);
    return useMemo(() => rendered(tree) ?? null, [tree]);
  };
})();
