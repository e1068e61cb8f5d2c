for (const stepper of document.querySelectorAll(".stepper:has(nav[hidden])")) {
  stepper.querySelector("nav").hidden = false;
  const moments = [...stepper.querySelectorAll(".moment")];
  const buttons = [...stepper.querySelectorAll("button")];
  let current = 0;
  const move = (by) => {
    current += by;
    moments.forEach((moment, i) => (moment.hidden = i !== current));
    buttons.forEach((button) => (button.disabled = !moments[current + Number(button.dataset.move)]));
  };
  buttons.forEach((button) => (button.onclick = () => move(Number(button.dataset.move))));
  move(0);
}
for (const source of document.querySelectorAll(".source")) {
  const line = source.querySelector(".marked");
  if (line) source.scrollTop = line.offsetTop - source.clientHeight / 3;
}
