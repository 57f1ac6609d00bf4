"""The page, used as a person uses it. HOPFLINE_SCREENSHOTS names a folder for them."""

import json
import math
import os
import re
import subprocess
from pathlib import Path

import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import Select, WebDriverWait

WRIGHT = "par a=1, tau=1, c=1\nx' = -c*a*x(t-tau)*(1+x)\n"


class Page:
    def __init__(self, browser, folder):
        self.browser, self.folder = browser, folder

    def find(self, selector):
        return self.browser.find_element(By.CSS_SELECTOR, selector)

    def text(self, selector):
        script = "return document.querySelector(arguments[0])?.textContent ?? ''"
        return self.browser.execute_script(script, selector)

    def until(self, condition):
        return WebDriverWait(self.browser, 60, 0.02).until(lambda _: condition())

    def expect(self, selector, words):
        self.until(lambda: words in self.text(selector))

    def fill(self, selector, value):
        self.find(selector).send_keys(
            Keys.CONTROL, "a", Keys.NULL, str(value), Keys.ENTER
        )

    def choose(self, selector, value):
        Select(self.find(selector)).select_by_value(value)

    def append(self, text):
        self.find(".CodeMirror").click()
        actions = ActionChains(self.browser).key_down(Keys.CONTROL).send_keys(Keys.END)
        actions.key_up(Keys.CONTROL).send_keys(text).perform()

    def click_chart(self, across, up):
        """At these shares of the frame."""
        frame = self.until(lambda: self.find("#chart svg > rect[fill=none]"))
        size = frame.rect
        offset = (across - 0.5) * size["width"], (0.5 - up) * size["height"]
        ActionChains(self.browser).move_to_element_with_offset(
            frame, *offset
        ).click().perform()

    def download(self, label, name):
        self.expect("#downloads", label)
        self.browser.find_element(By.XPATH, f"//button[text()='{label}']").click()
        file = self.folder / name
        self.until(lambda: file.exists() and file.stat().st_size > 0)
        return file.read_text()


@pytest.fixture
def page(browser, explore, tmp_path, request):
    def start(model, options=""):
        browser.get(explore(model, *options.split()).address)
        downloads = {"behavior": "allow", "downloadPath": str(tmp_path)}
        browser.execute_cdp_cmd("Browser.setDownloadBehavior", downloads)
        return Page(browser, tmp_path)

    yield start
    if folder := os.environ.get("HOPFLINE_SCREENSHOTS"):
        browser.save_screenshot(str(Path(folder) / f"{request.node.name}.png"))
    assert [
        entry for entry in browser.get_log("browser") if entry["level"] == "SEVERE"
    ] == []
    browser.get("about:blank")


def test_a_click_shows_the_roots_and_the_motion(page):
    view = page("intraguild_refuge", "--vary k=0:1 --vary tau=0:8")
    view.expect("#chart .answer", "Equilibria are stable on 21%")
    assert len(view.browser.find_elements(By.CSS_SELECTOR, ".slider")) == 13
    above, below = (view.find(f"#equations mfrac > :nth-child({k})") for k in (1, 2))
    assert above.rect["y"] < below.rect["y"]
    view.click_chart(0.1, 0.1)
    view.expect("#spectrum .answer", "is stable")
    view.click_chart(0.5, 0.25)
    view.expect("#spectrum .answer", "unstable, with 2 roots")
    where = re.findall(r"= ([\d.]+)", view.text("#where"))
    assert list(map(float, where)) == pytest.approx([0.5, 2], rel=0.02)
    view.expect("#series details > code", f"--set tau={where[1]}")
    assert view.find("#series svg").get_attribute("data-x") == "t"
    assert view.find("#portrait svg").get_attribute("data-y") == "y"


def test_the_diagram_follows_a_slider(page):
    view = page(WRIGHT, "--vary a=0.5:3")
    view.expect("#chart .answer", "a = 1.570796")
    slider = view.find("[data-name=tau] .range")
    ActionChains(view.browser).drag_and_drop_by_offset(slider, 20, 0).perform()
    tau = float(view.find("[data-name=tau] .value").get_attribute("value"))
    assert tau > 1.1
    view.expect("#chart .answer", f"a = {math.pi / 2 / tau:.7g})")
    view.click_chart(0.7, 0.5)
    view.expect(
        "#series details > code", "--init x="
    )  # The file starts at the equilibrium.
    view.choose("#analysis", "orbits")
    view.expect("#chart .answer", "Orbits are stable")
    view.choose("#chart select", "period")
    assert view.find("#chart svg").get_attribute("data-y") == "period"


def test_a_mistake_is_marked_in_its_place_until_it_is_mended(page):
    view = page(WRIGHT + "y' = x - gama*y")
    view.expect(".line-error", "'gama'")
    assert view.text(".mark-error") == "gama"
    view.append("\npar gama=2")
    view.expect("#chart .answer", "Equilibria are stable")
    assert view.text(".line-error") == "" and view.find("[data-name=gama]")
    view.append("\nz' = (1 +")
    view.expect("#messages", "Line 5: expected a number")
    assert "stale" in view.find("#chart .result").get_attribute("class")


def test_a_reload_loses_nothing_and_the_command_reproduces_the_data(page, program):
    view = page(WRIGHT)
    view.expect("#chart details > code", "--vary a=0.1:2 --vary tau=0:2")
    view.fill("[data-name=c] .value", 3)
    view.fill("[data-name=a] .low", 0.5)
    view.append("y' = x - y")
    view.browser.refresh()
    view.expect(
        "#chart details > code",
        "model_edited.ode --vary a=0.5:2 --vary tau=0:2 --set c=3",
    )
    assert view.download("model", "model_edited.ode") == WRIGHT + "y' = x - y"
    data = json.loads(view.download("result.json", "result.json"))
    figure = view.download("chart.svg", "chart.svg")
    words = view.text("#chart details > code").split()
    subprocess.run([program, *words[1:]], cwd=view.folder, check=True)
    assert json.loads((view.folder / words[-1] / "result.json").read_text()) == data
    assert (view.folder / words[-1] / "chart.svg").read_text() == figure

    view.find("#reset").click()
    view.until(
        lambda: view.text("#chart details > code").endswith(
            "model.ode --vary a=0.1:2 --vary tau=0:2 --out out/curves"
        )
    )


def test_slow_work_shows_progress_and_the_next_change_ends_it(page, explore):
    # Each value of this sweep is chaotic and has thousands of states.
    ring = "u[1..2000]' = 2*u[j](t-tau)/(1+u[j](t-tau)^10) - u[j]\ninit u[1..2000]=0.5"
    view = page("par tau=2\n" + ring, "--vary tau=2:3")
    view.until(lambda: view.find("[data-name=tau]"))
    view.choose("#analysis", "sweep")
    view.until(lambda: re.search(r", [1-9]\.\d s", view.text("#chart .progress")))
    assert view.find("#chart progress").is_displayed()
    assert view.text("#downloads") == "Savemodel"  # And no data of an earlier view.
    view.append("\n?")
    view.expect("#chart .error", "cannot be read")
    (process,) = [server.process for server in explore.started]
    view.until(lambda: len(os.listdir(f"/proc/{process.pid}/task")) == 2)


def test_the_atlas_and_a_forced_model(page):
    view = page("mathieu", "--vary delta=0:2")
    view.click_chart(0.5, 0.5)
    view.expect("#spectrum .answer", "The periodic response is")
    view.expect("#series .answer", "ranges from")
    view.choose("#analysis", "atlas")
    view.expect("#chart .answer", "in the long run")


def test_names_and_comments_stay_text(page):
    markup = "<img src=x onerror=alert(1)></script>"
    view = page(f"# {markup}\npar __proto__=1, constructor=2\nx' = -__proto__*x\n")
    view.expect("#chart details > code", "--vary __proto__=0.1:2")
    view.fill("#box", markup.replace(" ", "/"))
    view.expect("#chart .error", "<img/src")
    view.append("<b>")
    view.expect(".line-error", "'<'")
    assert markup in view.text(".CodeMirror-code")
    assert view.browser.find_elements(By.CSS_SELECTOR, "main img, main b") == []


def test_what_is_typed_is_never_misread(page):
    view = page(WRIGHT, "--vary a=0.5:3")
    view.expect("#chart .answer", "a = 1.570796")
    view.fill("[data-name=c] .value", "0,5")
    view.fill("[data-name=a] .high", 0.1)
    assert view.find("[data-name=a] .high:invalid") and view.find(".value:invalid")
    assert "a=0.5:3 --out" in view.text("#chart details > code")
    view.fill("[data-name=tau] .value", 0.02)
    view.fill("[data-name=a] .low", 0.1)
    view.fill("[data-name=a] .high", 0.3)
    view.expect("#chart details > code", "a=0.1:0.3")
    view.click_chart(0.5, 0.5)
    # Ten time constants of the root near -0.2, however short the delay is.
    view.expect("#series .answer", "Simulated to t = 50.")


def test_a_point_of_an_atlas_lies_in_its_box(page):
    epidemic = (
        "par b=0.5\ninit S=0.24, I=0.13\nS'=0.02*(1-S)-b*S*I(t-2)\nI'=b*S*I(t-2)-0.12*I"
    )
    view = page(epidemic, "--vary b=0.05:0.5")
    view.until(lambda: view.find("[data-name=b]"))
    view.choose("#analysis", "atlas")
    view.expect("#chart .answer", "S alone")
    view.click_chart(0.08, 0.5)
    view.expect("#spectrum .answer", "S = 1, I = 0 is stable")


def test_a_change_withdraws_the_data_of_the_earlier_view(page):
    view = page(WRIGHT, "--vary a=0.5:3")
    view.expect("#downloads", "result.json")
    # In one script, so that no answer can arrive in between.
    offered = view.browser.execute_script(
        """const slider = document.querySelector("[data-name=tau] .range");
        slider.value = 1.5;
        slider.dispatchEvent(new Event("input"));
        return document.querySelector("#downloads").textContent;"""
    )
    assert offered == "Savemodel"
    view.expect("#downloads", "result.json")
