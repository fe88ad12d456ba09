"""A tab with the app in it, for the tests in a browser."""

import base64
import datetime as dt
from dataclasses import dataclass
from pathlib import Path

from support import ROOT

JIRA, VERSIONS, BUGS = (ROOT / "examples" / f"{name}.csv" for name in ("jira", "versions", "bugs"))
_DROP = """files => {
    const dataTransfer = new DataTransfer();
    for (const [name, text] of files) {
        const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
        dataTransfer.items.add(new File([bytes], name));
    }
    const event = new Event("drop", {bubbles: true, cancelable: true});
    document.body.dispatchEvent(Object.assign(event, {dataTransfer}));
}"""


def exported(day):
    """examples/jira.csv as the tracker would have given it on an earlier day."""
    head, *rows = JIRA.read_text().splitlines()
    rows = [row.rsplit(",", 2) for row in rows]
    known = [
        f"{rest},{found},{fixed if fixed <= day else ''}"
        for rest, found, fixed in rows
        if found <= day
    ]
    return "Jira.csv", "\n".join([head, *known])


def bug_list(rows, **columns):
    """A bug a day from 5 January 2026, with each column's values in turn."""
    lines = [",".join(["ID", "Created", *columns])]
    for row in range(rows):
        cells = [values[row % len(values)] for values in columns.values()]
        lines.append(",".join([f"B-{row}", str(dt.date(2026, 1, 5) + dt.timedelta(row)), *cells]))
    return "\n".join(lines)


@dataclass
class Tab:
    """`downloads` is where Firefox saves files, of which it does not tell Playwright."""

    page: object
    downloads: Path | None

    def drop(self, *files):
        """Each file is a path, or a name and a text."""
        named = [
            (f.name, f.read_bytes()) if isinstance(f, Path) else (f[0], f[1].encode())
            for f in files
        ]
        self.page.evaluate(_DROP, [[name, base64.b64encode(data).decode()] for name, data in named])
        self.page.wait_for_selector("#drop:not([aria-busy])")
        return self

    def field(self, name):
        return self.page.locator(f'[name="{name}"]')

    def open(self, summary):
        self.page.locator("details:not([open]) > summary:visible", has_text=summary).first.click()

    def type(self, **texts):
        for name, text in texts.items():
            self.field(name).fill(text)
            self.field(name).press("Tab")

    def press(self, button):
        self.page.get_by_role("button", name=button, exact=True).first.click()

    def shows(self, selector, text):
        self.page.locator(selector, has_text=text).first.wait_for(state="attached")

    def says(self, field, text, kind=""):
        self.shows(f'[data-field="{field}"] > {kind}.message', text)

    def download(self, what, folder):
        if self.downloads:
            self.press(f"Download the {what}")
            for _ in range(120):
                self.page.wait_for_timeout(500)
                files = list(self.downloads.iterdir())
                if len(files) == 1 and files[0].stat().st_size:
                    return files[0].rename(folder / files[0].name)
            raise TimeoutError(f"The {what} did not come.")
        with self.page.expect_download() as started:
            self.press(f"Download the {what}")
        started.value.save_as(path := folder / started.value.suggested_filename)
        return path

    @property
    def report(self):
        return self.page.frame_locator("#report")
