// Each person takes eight bytes at each moment: x, y, floor, and three shades.
for (const player of document.querySelectorAll("section.player")) {
  const find = (selector) => player.querySelector(selector);
  const run = JSON.parse(find("script").textContent);
  const data = new DataView(Uint8Array.from(atob(run.data), (c) => c.charCodeAt(0)).buffer);
  const [canvas, slider, button] = ["canvas", "input", "button"].map(find);
  const choice = (name) => Number(find(`select[name=${name}]`).value);
  const last = run.times.length - 1;
  let playing = false;

  const draw = () => {
    const time = Number(slider.value), floor = choice("floor");
    for (const plan of player.querySelectorAll("svg")) {
      // A plan that is not displayed could not be used by the maps.
      plan.style.height = Number(plan.dataset.floor) === floor ? "" : "0";
    }
    const found = run.times.findIndex((at) => at >= time - 1e-6);
    const next = found < 0 ? last : found, past = Math.max(next - 1, 0);
    const share = next ? (time - run.times[past]) / (run.times[next] - run.times[past]) : 1;
    const box = canvas.getBoundingClientRect(), sharp = window.devicePixelRatio;
    const m = find(`svg[data-floor="${floor}"]`).getScreenCTM(), pen = canvas.getContext("2d");
    canvas.width = box.width * sharp;
    canvas.height = box.height * sharp;
    pen.setTransform(m.a * sharp, 0, 0, m.d * sharp, (m.e - box.x) * sharp, (m.f - box.y) * sharp);
    const shade = 5 + choice("colour");
    for (let person = 0; person < run.people; person++) {
      const from = 8 * (past * run.people + person), to = 8 * (next * run.people + person);
      if (data.getUint8(to + 4) !== floor) continue;
      const blend = data.getUint8(from + 4) === floor ? share : 1;
      const [x, y] = [0, 2].map((at) => {
        const start = data.getUint16(from + at, true);
        return (start + blend * (data.getUint16(to + at, true) - start)) / 65535;
      });
      pen.fillStyle = RAMP[Math.round(data.getUint8(to + shade) / 17)];
      pen.beginPath();
      pen.arc(x * run.size[0], (1 - y) * run.size[1], Math.max(0.21, 1.5 / m.a), 0, 2 * Math.PI);
      pen.fill();
    }
    const whole = Math.floor(time + 1e-6), seconds = String(whole % 60).padStart(2, "0");
    const out = run.out[share > 0.5 ? next : past].toLocaleString("en");
    find("output").textContent = `${Math.floor(whole / 60)}:${seconds}, ${out} out`;
    const recent = run.events.filter(([at]) => at <= time && time < at + 8);
    find(".caption").textContent = recent.slice(-2).map(([, words]) => words).join(" · ");
    button.textContent = playing ? "Pause" : "Play";
  };

  let before = 0;
  const advance = (now) => {
    if (!playing) return;
    const time = Number(slider.value) + (Math.max(now - before, 0) / 1000) * choice("speed");
    before = now;
    slider.value = time;
    playing = time < run.times[last];
    draw();
    requestAnimationFrame(advance);
  };
  button.addEventListener("click", () => {
    playing = !playing;
    if (playing && Number(slider.value) >= run.times[last] - 1e-6) slider.value = 0;
    before = performance.now();
    requestAnimationFrame(advance);
    draw();
  });
  player.addEventListener("input", draw);
  window.addEventListener("resize", draw);
  draw();
}
