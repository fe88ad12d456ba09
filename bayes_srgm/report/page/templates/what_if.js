// Shows the figures that were worked out for each stop of the slider.
(() => {
  const part = (name) => document.getElementById(`what-if-${name}`);
  const { stops, budget: usualBudget } = JSON.parse(part("figures").textContent);

  // A stop's costs are equally likely, so the risk is the share of them above the budget.
  function risk(stop, budget) {
    if (budget === usualBudget) return stop.risk;
    const share = stop.costs.filter((cost) => cost > budget).length / stop.costs.length;
    if (share < 0.01) return "<1%";
    return share > 0.99 ? ">99%" : `${Math.round(100 * share)}%`;
  }

  function show() {
    const stop = stops[part("time").value];
    const budget = part("budget").valueAsNumber;
    const remarks = [stop.name, stop.status].filter(Boolean).join("; ");
    const shown = {
      label: stop.label,
      status: remarks && `(${remarks})`,
      cost: stop.cost,
      range: stop.range,
      faults: stop.faults,
      reliability: stop.reliability,
      risk: budget >= 0 ? risk(stop, budget) : "–",
      over: budget >= 0 ? `of costing over ${budget.toLocaleString("en")}` : "enter a budget",
    };
    for (const [name, text] of Object.entries(shown)) {
      if (!part(name)) continue;
      part(name).textContent = text;
      part(name).style.setProperty("--length", text.length);
    }
    part("time").setAttribute("aria-valuetext", stop.label);
  }

  part("panel").addEventListener("input", show);
  addEventListener("beforeprint", () => (part("table").open = true));
  part("table").open = false;
  part("panel").hidden = false;
  show();
})();
