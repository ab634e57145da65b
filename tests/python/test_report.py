import json
import os
import re
import shutil
import subprocess
from html.parser import HTMLParser

import pytest
from conftest import ROOT

NAMES = ["<b>", "$a_$", "=1+1", "_x</td><script>fail()</script>", "\\frac{$"]
SPECIAL = {"vip-abilene": {"tiers", "delay-against-penalty", "virtual-plane", "topology"},
           "cloud-balance": {"beacons", "sweep-workload-zipf"},
           "che-accuracy": {"prediction", "by-rank", "over-time"},
           "mix-by-capacity": {"classes", "classes-cache-capacity"}}


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, text):
        self.texts.append(text)


@pytest.mark.parametrize("name", sorted(path.stem for path in ROOT.glob("inputs/*.toml")))
def test_a_shipped_study_runs_at_a_small_size_and_has_a_report(user, name):
    scenario = user.inputs / f"{name}.toml"
    small = ["--set=run.requests=3000", "--set=run.warmup=0", "--set=run.replications=1",
             "--set=output.objects=100"]
    files = [user.run(scenario, *small, threads=2)]
    if name.startswith(("che", "mix")):
        user("predict", scenario, *small, "-o", "model.h5")
        files.append("model.h5")
    assert user(*files, "-o", "page.html", program="cachenet-report").stderr == ""
    page = Page((user.folder / "page.html").read_text())
    sections = {attributes.get("id") for tag, attributes in page.tags if tag == "h2"}
    assert sections >= {"who-served", "latency"} | SPECIAL.get(name, set())


def test_a_prediction_is_set_only_beside_its_own_simulation(user):
    user("predict", "small.toml", "--set=cache.capacity=100", "-o", "other.h5")
    user(user.run("small.toml"), "other.h5", program="cachenet-report")
    assert 'id="prediction"' not in (user.folder / "out.html").read_text()


def test_only_an_earlier_report_is_replaced_unasked(user):
    results = user.run("small.toml")
    assert "--force" in user(results, "-o", "small.toml", program="cachenet-report", exits=2).stderr
    user(results, "-o", "small.toml", "--force", program="cachenet-report")
    user(results, "-o", "small.toml", program="cachenet-report")


@pytest.fixture
def awkward(user):
    names = list(map(json.dumps, NAMES))
    links = ", ".join(f"[{a}, {b}]" for a, b in zip(names, names[1:]))
    text = (user.folder / "small.toml").read_text().replace("[10, 20, 40]", "10").replace(
        "levels = [4, 2, 1]", f"links = [{links}]")
    text += "".join(f"[[case]]\nname = {name}\n" for name in names)
    user.run(user.write("names.toml", text + f"[sweep]\ntopology.origin = [{', '.join(names)}]"),
             output="<i>.h5")
    user("<i>.h5", "-o", "page.html", "--figures", "figures", program="cachenet-report")
    return user


def test_names_stay_text_in_the_page_the_plots_and_the_table(awkward):
    page = Page((awkward.folder / "page.html").read_text())
    assert not {"b", "i", "script"} & {tag for tag, _ in page.tags}
    assert all(f"{name}, origin {name}" in page.texts for name in NAMES)
    figures = awkward.folder / "figures"
    assert ",'=1+1," in (figures / "runs.csv").read_text()
    assert (figures / "who-served.pdf").read_bytes().startswith(b"%PDF")

    from matplotlib import rc_context

    from cachenet._files import read_runs
    from cachenet._style import rendered
    from cachenet.report.serving import latency
    from cachenet.report.variants import variants_of
    chart, = latency(variants_of(read_runs(awkward.folder / "<i>.h5")[::5]))
    with rc_context({"svg.fonttype": "none"}):
        drawn = [text.strip() for text in Page(rendered(chart.figure, "svg").decode()).texts]
    assert all(f"{name}, origin <b>" in drawn for name in NAMES)


def test_a_browser_finds_no_error_and_fetches_nothing(awkward):
    if not shutil.which("chromium"):
        pytest.skip("there is no chromium")
    page = awkward.folder / "page.html"
    # The browser can resolve no name, so its own services reach nothing either.
    browser = ["chromium", "--headless", "--disable-quic", "--disable-gpu", "--no-first-run",
               *(["--no-sandbox"] if os.geteuid() == 0 else []), "--disable-sync",
               "--disable-background-networking", "--disable-component-update", "--no-proxy-server",
               "--host-resolver-rules=MAP * ~NOTFOUND", "--enable-logging=stderr",
               f"--user-data-dir={awkward.folder / 'profile'}", "--dump-dom", page.as_uri()]
    done = subprocess.run(browser, capture_output=True, text=True, timeout=120)
    assert "CONSOLE" not in done.stderr
    shown = Page(done.stdout)
    sources = [value for _, attributes in shown.tags for name, value in attributes.items()
               if name in ("src", "href")]
    assert len(sources) > 8 and all(re.match("data:|#", source) for source in sources)

    # The page's policy turns any request into an error on the console, which is what is watched.
    page.write_text(page.read_text().replace("<h1>", '<img src="beside.png"><h1>'))
    assert "CONSOLE" in subprocess.run(browser, capture_output=True, text=True, timeout=120).stderr
