// Says that files are too large when they are chosen, before anything is sent.

addEventListener("change", ({ target }) => {
  const limit = target.dataset.megabytes;
  if (!limit) return;
  const megabytes = [...target.files].reduce((sum, file) => sum + file.size, 0) / 2 ** 20;
  target.setCustomValidity(megabytes > limit ? `This is ${Math.ceil(megabytes)} MB. At most ${limit} MB can be sent.` : "");
  if (megabytes > limit) target.reportValidity();
});
