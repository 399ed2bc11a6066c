// Tells whether the page is light or dark, because a canvas cannot ask the style sheet.

export const SYSTEM_IS_DARK = matchMedia("(prefers-color-scheme: dark)");

export function isDark() {
  const chosen = document.documentElement.style.colorScheme;
  return chosen ? chosen === "dark" : SYSTEM_IS_DARK.matches;
}
