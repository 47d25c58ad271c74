// Runs before the app, in old syntax. Without its root element the app does not start.
(function () {
  var NEEDED = "Chrome or Edge 110, Firefox 115, Safari 16.4";
  // Each of those versions was the first to have all three.
  if (Array.prototype.toSorted && window.DecompressionStream && window.OffscreenCanvas) return;
  var notice = document.createElement("p");
  notice.setAttribute("role", "alert");
  notice.style.cssText = "margin: 0; padding: 20vh 10vw; background: #12151b; color: #dfe5ee; font: 18px sans-serif";
  notice.textContent = "This browser is too old for Rigscope. Please use " + NEEDED + ", or a later version.";
  document.body.replaceChild(notice, document.getElementById("root"));
})();
