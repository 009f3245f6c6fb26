for (const box of document.querySelectorAll("[data-layer]")) {
  box.addEventListener("change", () => {
    document.body.classList.toggle(`with-${box.dataset.layer}`, box.checked);
    document.body.classList.toggle(`no-${box.dataset.layer}`, !box.checked);
  });
}

const slider = document.getElementById("slider");
const play = document.getElementById("play");
let timer = null;

function show() {
  for (const part of document.querySelectorAll("[data-stop]")) {
    part.toggleAttribute("hidden", part.dataset.stop !== slider.value);
  }
}

function advance() {
  slider.value = (slider.valueAsNumber + 1) % (Number(slider.max) + 1);
  show();
}

slider?.addEventListener("input", show);
play?.addEventListener("click", () => {
  clearInterval(timer);
  timer = timer ? null : setInterval(advance, 250);
  play.textContent = timer ? "Pause" : "Play";
});
