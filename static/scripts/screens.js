// Fetching a page, and putting it in the place of the one that is shown.

const LONGEST_DRAWING = 150; // milliseconds; a hidden tab draws nothing

// XMLHttpRequest, because fetch reports no progress of an upload.
export function request(url, body, { progress, ahead } = {}) {
  return new Promise((resolve) => {
    const call = Object.assign(new XMLHttpRequest(), { responseType: "document" });
    call.open(body ? "POST" : "GET", url);
    if (ahead) call.setRequestHeader("Purpose", "prefetch"); // so colleagues are not told that it is on this screen
    if (progress) {
      progress.hidden = false;
      call.upload.onprogress = (event) => (progress.value = event.loaded / event.total);
    }
    call.onloadend = () => {
      if (progress) progress.hidden = true;
      resolve({ url: call.responseURL, status: call.status, page: call.response });
    };
    call.send(body);
  });
}

// Error pages and the login page are not the curator's screens.
export function isScreen(reply) {
  return Boolean(reply.page?.getElementById("ledger"));
}

export function replacePart(id, page) {
  document.getElementById(id).replaceWith(document.importNode(page.getElementById(id), true));
}

export function show(reply) {
  const samePath = new URL(reply.url).pathname === location.pathname;
  const scrolled = samePath ? scrollY : 0; // asking costs a layout of the screen that is going
  document.title = reply.page.title;
  document.getElementById("main").replaceWith(reply.main ?? document.importNode(reply.page.getElementById("main"), true));
  if (reply.status === 200) history[samePath ? "replaceState" : "pushState"](null, "", reply.url);
  scrollTo(0, scrolled);
  document.getElementById("main").focus({ preventScroll: true });
  dispatchEvent(new Event("screen"));
}

// Work that can wait does so until the screen has been drawn, so as not to hold it up.
export function drawn() {
  return new Promise((resolve) => {
    requestAnimationFrame(() => requestAnimationFrame(() => setTimeout(resolve)));
    setTimeout(resolve, LONGEST_DRAWING);
  });
}

// The event "screen" tells the other modules that there is a new one to attend to.
export function onEveryScreen(attend) {
  addEventListener("screen", attend);
  attend();
}

addEventListener("popstate", () => location.hash || location.reload());
