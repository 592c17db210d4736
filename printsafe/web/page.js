"use strict";
const byId = (id) => document.getElementById(id);
const bar = document.querySelector("progress");
// Relative to the page, so that a proxy may put it under any path, with or without a last slash.
const address = location.origin + location.pathname.replace(/\/?$/, "/") + "api/verify";
let sending = null;
let sent = [];
let kept = []; // the pages that go with the next one

function enter(state) {
  document.body.dataset.state = state;
  scrollTo(0, 0);
}

function show(html) {
  const answer = byId("answer");
  answer.innerHTML = html;
  byId("resend").hidden = !answer.querySelector("[data-resend]");
  enter("answered");
  answer.querySelector("h2").focus({ preventScroll: true });
}

function check(files) {
  if (!files.length) return;
  sending?.abort();
  sent = [...files];
  const form = new FormData();
  for (const file of sent) form.append("file", file);
  const size = sent.reduce((sum, file) => sum + file.size, 0);
  if (size > Number(document.body.dataset.mostBytes)) return show(byId("large").innerHTML);

  // Unlike fetch, this tells how much has been sent.
  const request = (sending = new XMLHttpRequest());
  request.open("POST", address);
  request.setRequestHeader("Accept", "text/html");
  request.responseType = "document";
  request.upload.onprogress = (event) => (bar.value = event.loaded / (event.total || 1));
  request.upload.onload = () => {
    byId("stage").textContent = byId("stage").dataset.checking;
    bar.removeAttribute("value");
  };
  request.onload = request.onerror = () => {
    // A proxy or a Wi-Fi's sign-in page may answer in the server's place.
    const body = request.response?.querySelector("body > .banner")?.parentNode;
    show((body ?? byId(request.status === 413 ? "proxy" : "lost")).innerHTML);
  };
  byId("answer").replaceChildren();
  bar.value = 0;
  byId("stage").textContent = byId("stage").dataset.sending;
  enter("working");
  byId("stage").focus({ preventScroll: true });
  request.send(sent.length > 1 ? form : sent[0]);
}

function pick(input, earlier) {
  kept = earlier;
  input.click();
}

byId("answer").onclick = ({ target }) => {
  if (target.id !== "more") return;
  const earlier = target.dataset.keep.split(" ").map((index) => sent[index]);
  pick(byId(byId("shoot").offsetParent ? "camera" : "file"), earlier);
};
for (const [button, input] of [["shoot", byId("camera")], ["choose", byId("file")]]) {
  byId(button).onclick = () => pick(input, []);
  input.onchange = () => {
    if (input.files.length) check([...kept, ...input.files]);
    input.value = ""; // or choosing the same file again would do nothing
  };
}
byId("resend").onclick = () => check(sent);
byId("cancel").onclick = () => {
  sending.abort();
  byId("resend").hidden = true;
  enter("ready");
  byId("choose").focus();
};
document.ondragover = (event) => event.preventDefault();
document.ondrop = (event) => {
  event.preventDefault();
  check(event.dataTransfer.files);
};
document.onpaste = (event) => check(event.clipboardData.files);
