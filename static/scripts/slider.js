// Offers the slider, if the server can lay the photograph over the illustration.

function offerSlider(button, slider) {
  const over = Object.assign(new Image(), { className: "over", alt: "", src: button.dataset.aligned });
  const range = slider.querySelector("input");
  over.addEventListener("load", () => {
    range.before(over);
    button.hidden = false;
  });
  range.addEventListener("input", () => slider.style.setProperty("--split", `${range.value}%`));
  button.addEventListener("click", () => {
    slider.hidden = !slider.hidden;
    button.setAttribute("aria-pressed", !slider.hidden);
    if (!slider.hidden) range.focus({ preventScroll: true });
  });
}

const compare = document.querySelector("#compare[data-aligned]");
if (compare) offerSlider(compare, document.getElementById("slider"));
