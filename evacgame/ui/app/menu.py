"""The menu: the bundled levels and drills, with pictures, and the user's levels and replays."""

from collections.abc import Callable
from enum import Enum
from functools import partial
from pathlib import Path

import pygame
import shapely

from evacgame.api import Simulation
from evacgame.common.folders import data_folder, recent_replays, user_levels
from evacgame.common.level_files import open_for_editing
from evacgame.common.wording import CAVEAT
from evacgame.compiling import COMPILATION
from evacgame.compiling.parts import THUMBNAIL_PARTS
from evacgame.drills.goals import load_progress
from evacgame.ui.game.replay_outline import describe_replay
from evacgame.ui.game.sources.live_run import LiveRun
from evacgame.ui.widgets import icons
from evacgame.ui.widgets.controls import Action, Controls
from evacgame.ui.widgets.dialog import text_button
from evacgame.ui.widgets.display import DESIGN_SIZE, unit_for
from evacgame.ui.widgets.prompts import make_printable
from evacgame.ui.widgets.screen import Application
from levels.errors import InputError
from levels.loading.level import Level, load_bundled, load_level
from systems.rendering import theme
from systems.rendering.camera import Camera
from systems.rendering.renderer import Rendering
from systems.rendering.theme import shortened, ui, write

CARDS_PER_ROW = 3  # level cards side by side
FEATURED_LEVELS = ("lecture-hall", "club", "station")  # the levels on the first page
MAX_THUMBNAIL_PEOPLE = 4000  # people in a thumbnail
REPLAYS_PER_PAGE = 8  # shown in two columns


class MenuTab(Enum):
    """A tab of the menu: its label, its shortcut key, how many rows of cards it has, and a hint."""

    BUILDINGS = (
        "Buildings",
        "b",
        1,
        "Choose a building. Then sound the alarm, and see what a crowd does and why.",
    )
    DRILLS = (
        "Drills",
        "d",
        2,
        "Each teaches one thing, and is harder than the last. The first shows the controls.",
    )
    YOURS = (
        "Yours",
        "y",
        4,
        "The levels that you have saved. Press E for the editor, to import or draw another.",
    )

    def __init__(self, label: str, key: str, rows: int, advice: str) -> None:
        self.label, self.key, self.rows, self.advice = label, key, rows, advice


def menu_levels() -> list[Level]:
    """Return the bundled levels in the menu's order: the featured ones, and then by size."""
    levels = sorted(
        load_bundled().items(), key=lambda pair: (pair[0] not in FEATURED_LEVELS, pair[1].people)
    )
    return [level for _, level in levels]


def _thin_out_crowds(level: Level) -> Level:
    """Return a level with no more people than a thumbnail can show, so that it loads quickly."""
    if level.people <= MAX_THUMBNAIL_PEOPLE:
        return level
    counted = [crowd for crowd in level.table.crowds if crowd.area is not None]
    counts = {
        f"crowds.{c.id}.count": c.size * MAX_THUMBNAIL_PEOPLE // level.people for c in counted
    }
    return load_level(level.source.document, counts)


class Menu:
    """The screen on which a level, a drill or a replay is chosen."""

    def __init__(
        self,
        app: Application,
        levels: list[Level],
        thumbnail_runs: dict[str, LiveRun],
        notice: str = "",
        tab: MenuTab = MenuTab.BUILDINGS,
    ) -> None:
        """Open the menu. `thumbnail_runs` caches the runs in its pictures, by level name."""
        self._app = app
        self._all_levels = levels
        self._thumbnail_runs = thumbnail_runs
        self._notice = notice
        COMPILATION.ask_for(THUMBNAIL_PARTS)
        self._progress = load_progress()
        self._early_events: list[pygame.event.Event] = []  # input from before the first layout
        self._open_tab(tab)
        self._folder = data_folder() / "replays"
        self._replays = recent_replays()
        self._descriptions: dict[Path, tuple[str, str, str]] = {}
        self._page = 0  # the page of replays that is shown
        self.choices: list[tuple[pygame.Rect, Callable[[], None]]] = []  # levels, then replays

    def _open_tab(self, tab: MenuTab) -> None:
        drills, self._tab = tab is MenuTab.DRILLS, tab
        self._own_paths = user_levels() if tab is MenuTab.YOURS else []
        levels = [level for level in self._all_levels if (level.table.drill is not None) == drills]
        self._levels = sorted(levels, key=lambda level: getattr(level.table.drill, "difficulty", 0))
        self._levels *= tab is not MenuTab.YOURS
        self._shows_drills, self._cards_per_page = drills, CARDS_PER_ROW * tab.rows
        self._first_card, self._size = 0, (0, 0)  # A size of zero forces a new layout.
        self._focus: int | None = None

    def handle(self, event: pygame.event.Event) -> None:
        if self._size == (0, 0):
            self._early_events.append(event)
            return
        if self.controls.handle(event):
            return
        if event.type == pygame.MOUSEMOTION:
            self._focus = None
        elif event.type == pygame.MOUSEBUTTONDOWN and event.button == 1:
            for rect, choose in self.choices:
                if rect.collidepoint(event.pos):
                    choose()
        elif event.type == pygame.KEYDOWN:
            if 0 <= event.key - pygame.K_1 < len(self._levels):
                self._play(self._levels[event.key - pygame.K_1])
            elif 0 <= event.key - pygame.K_1 < min(len(self._own_paths), 9):
                self._play_own(self._own_paths[event.key - pygame.K_1])
            elif self.choices and event.key in (
                pygame.K_RIGHT,
                pygame.K_DOWN,
                pygame.K_TAB,
                pygame.K_LEFT,
                pygame.K_UP,
            ):
                step = -1 if event.key in (pygame.K_LEFT, pygame.K_UP) else 1
                self._focus = 0 if self._focus is None else (self._focus + step) % len(self.choices)
            elif event.key == pygame.K_RETURN and self._focus is not None:
                self.choices[self._focus][1]()

    def draw(self, surface: pygame.Surface, elapsed: float) -> None:
        if surface.get_size() != self._size:
            self._lay_out(surface)
        unit, self.choices = self._unit, []
        surface.fill(ui.panel)
        title = write(
            surface, "evacgame", 34 * unit, ui.text, bold=True, topleft=self._box(40, 22).topleft
        )
        words = shortened(self._notice or self._tab.advice, round(15 * unit), round(1000 * unit))
        write(
            surface,
            words,
            15 * unit,
            ui.warning if self._notice else ui.dim,
            topleft=title.bottomleft,
        )
        for n, level in list(enumerate(self._levels))[self._first_card :][: self._cards_per_page]:
            (self._draw_drill_card if self._shows_drills else self._draw_level_card)(
                surface, n, level
            )
        for n, path in list(enumerate(self._own_paths))[self._first_card :][: self._cards_per_page]:
            self._draw_own_card(surface, n, path)
        write(
            surface,
            "Your replays",
            19 * unit,
            ui.text,
            bold=True,
            topleft=self._box(40, 452).topleft,
        )
        listed = self._replays[self._page * REPLAYS_PER_PAGE :][:REPLAYS_PER_PAGE]
        where = f"Kept in {self._folder}" if listed else "Every run that you play is recorded here."
        where = shortened(where, round(13 * unit), round(880 * unit))
        write(surface, where, 13 * unit, ui.dim, topleft=self._box(180, 458).topleft)
        for n, path in enumerate(listed):
            self._draw_replay_row(
                surface, self._box(40 + n // 4 * 570, 488 + n % 4 * 44, 558, 38), path
            )
        write(surface, CAVEAT, 13 * unit, ui.dim, topleft=self._box(40, 682).topleft)
        self.controls.draw(surface, elapsed)
        if self._early_events:
            self.handle(self._early_events.pop(0))

    def _box(self, x: float, y: float, width: float = 0, height: float = 0) -> pygame.Rect:
        """Return where a rectangle of the 1280×720 design lies, with the design centred."""
        unit = self._unit
        left, top = ((self._size[n] - DESIGN_SIZE[n] * unit) / 2 for n in (0, 1))
        return pygame.Rect(left + x * unit, top + y * unit, width * unit, height * unit)

    def _lay_out(self, surface: pygame.Surface) -> None:
        self._size, app = surface.get_size(), self._app
        self._unit = unit_for(self._size)
        self._thumbnails: dict[str, pygame.Surface] = {}  # by the level's name
        self.controls = Controls(self._size, self._unit)
        buttons = [(Action("Quit", icons.DOOR, ("q",), "Leave evacgame", app.quit), 1180, 30)]
        if app.can_go_back():
            buttons.append(
                (Action("Back", icons.BACK, ("escape",), "Return", app.go_back), 1116, 30)
            )
        if app.own_level is not None:
            own = Action("Again", icons.PLAY, ("a",), "", partial(self._play, app.own_level))
            buttons.append((own, 924, 30))
        buttons.append((Action("Editor", icons.EDIT, ("e",), "", app.edit), 1052, 30))
        for n, tab in enumerate(MenuTab):
            action = text_button(tab.label, tab.key, partial(self._open_tab, tab), tab is self._tab)
            self.controls.add(action, self._box(240 + 138 * n, 28, 130, 38))
        if len(self._levels or self._own_paths) > self._cards_per_page:
            buttons.append((Action("More", icons.FASTER, ("m",), "", self._more_levels), 988, 30))
        if len(self._replays) > REPLAYS_PER_PAGE:
            buttons.append(
                (
                    Action("Newer", icons.SLOWER, ("[",), "", partial(self._turn_replay_page, -1)),
                    1180,
                    488,
                )
            )
            buttons.append(
                (
                    Action("Older", icons.FASTER, ("]",), "", partial(self._turn_replay_page, 1)),
                    1180,
                    544,
                )
            )
        for action, x, y in buttons:
            self.controls.add(action, self._box(x, y, 60, 50))

    def _more_levels(self) -> None:
        following = self._first_card + self._cards_per_page
        self._first_card = following if following < len(self._levels or self._own_paths) else 0
        self._focus = None

    def _turn_replay_page(self, pages: int) -> None:
        self._page = min(max(self._page + pages, 0), (len(self._replays) - 1) // REPLAYS_PER_PAGE)
        self._focus = None

    def _play(self, level: Level) -> None:
        self._app.play(level, 1)

    def _play_own(self, path: Path) -> None:
        """Play a user's level. If it has errors, open it in the editor, which lists them."""
        try:
            self._play(load_level(path))
        except InputError:
            self._edit_own(path)

    def _edit_own(self, path: Path) -> None:
        try:
            self._app.edit(open_for_editing(path))
        except InputError as error:
            self._notice = str(error).splitlines()[0]

    def _draw_own_card(self, surface: pygame.Surface, n: int, path: Path) -> None:
        unit, x, y = self._unit, 40 + n % CARDS_PER_ROW * 406, 108 + n // CARDS_PER_ROW % 4 * 83
        self._draw_choice(surface, self._box(x, y, 322, 74), partial(self._play_own, path))
        self._draw_choice(
            surface, edit := self._box(x + 326, y, 62, 74), partial(self._edit_own, path)
        )
        write(surface, "Edit", 15 * unit, ui.text, center=edit.center)
        if n < 9:
            theme.tag(
                surface,
                str(n + 1),
                13 * unit,
                theme.WALL,
                topleft=self._box(x + 10, y + 12).topleft,
            )
        name = shortened(make_printable(path.stem), round(18 * unit), round(270 * unit), True)
        write(
            surface, name, 18 * unit, ui.text, bold=True, topleft=self._box(x + 40, y + 9).topleft
        )
        folder = shortened(make_printable(str(path.parent)), round(13 * unit), round(298 * unit))
        write(surface, folder, 13 * unit, ui.dim, topleft=self._box(x + 12, y + 44).topleft)

    def _draw_thumbnail(self, surface: pygame.Surface, level: Level, rect: pygame.Rect) -> None:
        """Draw a level's picture, or a note in its place until the engine can make one."""
        if level.name not in self._thumbnails and COMPILATION.is_ready(THUMBNAIL_PARTS):
            self._thumbnails[level.name] = self._render_thumbnail(level, rect.size, surface)
        if level.name in self._thumbnails:
            surface.blit(self._thumbnails[level.name], rect)
        else:
            surface.fill(ui.panel, rect)
            write(surface, "Picture to come", 13 * self._unit, ui.dim, center=rect.center)

    def _render_thumbnail(
        self, level: Level, size: tuple[int, int], like: pygame.Surface
    ) -> pygame.Surface:
        """Draw a level at twice the size and shrink it, so that small people keep their shape."""
        if (playback := self._thumbnail_runs.get(level.name)) is None:
            playback = self._thumbnail_runs[level.name] = LiveRun(
                Simulation(_thin_out_crowds(level)), None
            )
            playback.close()
        large = pygame.Surface((2 * size[0], 2 * size[1]), 0, like)
        camera = Camera(large.get_rect())
        camera.floor = playback.level.site.ordinary_exits()[0].floor
        camera.fit(shapely.bounds(playback.level.site.floors[camera.floor].room), 18 * self._unit)
        Rendering(camera).process(
            large, playback.scene(), self._unit / (1 + self._shows_drills), named=False
        )
        return pygame.transform.smoothscale(large, size)

    def _draw_choice(
        self, surface: pygame.Surface, rect: pygame.Rect, choose: Callable[[], None]
    ) -> None:
        """Draw the background of a clickable menu item, and register its callback in `choices`."""
        pointed = self._focus is None and rect.collidepoint(self._app.pointer)
        fill = ui.hovered if pointed or self._focus == len(self.choices) else ui.raised
        pygame.draw.rect(surface, fill, rect, border_radius=round(8 * self._unit))
        self.choices.append((rect, choose))

    def _draw_level_card(self, surface: pygame.Surface, n: int, level: Level) -> None:
        unit, x = self._unit, 40 + n % CARDS_PER_ROW * 406
        self._draw_choice(surface, self._box(x, 108, 388, 326), partial(self._play, level))
        self._draw_thumbnail(surface, level, self._box(x + 10, 118, 368, 216))
        theme.tag(
            surface, str(n + 1), 13 * unit, theme.WALL, topleft=self._box(x + 16, 124).topleft
        )
        name = write(
            surface,
            level.name,
            20 * unit,
            ui.text,
            bold=True,
            topleft=self._box(x + 14, 342).topleft,
        )
        write(
            surface,
            f"{level.people:,} people",
            14 * unit,
            ui.dim,
            topright=self._box(x + 374, 348).topleft,
        )
        write(
            surface, level.description, 14 * unit, ui.dim, wrap=360 * unit, topleft=name.bottomleft
        )

    def _draw_drill_card(self, surface: pygame.Surface, n: int, level: Level) -> None:
        unit, x, y = self._unit, 40 + n % CARDS_PER_ROW * 406, 108 + n // CARDS_PER_ROW % 2 * 170
        self._draw_choice(surface, self._box(x, y, 388, 156), partial(self._play, level))
        self._draw_thumbnail(surface, level, self._box(x + 10, y + 11, 132, 134))
        theme.tag(
            surface, str(n + 1), 13 * unit, theme.WALL, topleft=self._box(x + 14, y + 15).topleft
        )
        at = self._box(x + 154, y + 8).topleft
        name = write(surface, level.name, 17 * unit, ui.text, bold=True, topleft=at)
        write(
            surface, level.description, 14 * unit, ui.dim, wrap=226 * unit, topleft=name.bottomleft
        )
        assert level.table.drill is not None
        met, goals = self._progress.get(level.name), len(level.table.drill.goals)
        words, colour = f"Best so far: {met} of {goals} goals", ui.warning
        if met is None:
            words, colour = "Not tried yet" if n else "Start here", ui.dim if n else ui.warning
        elif met >= goals:
            words, colour = "Passed", ui.good
        write(
            surface,
            words,
            14 * unit,
            colour,
            bold=True,
            bottomleft=self._box(x + 154, y + 148).topleft,
        )

    def _draw_replay_row(self, surface: pygame.Surface, rect: pygame.Rect, path: Path) -> None:
        if path not in self._descriptions:
            self._descriptions[path] = describe_replay(path)
        unit, (name, outcome, when) = self._unit, self._descriptions[path]
        self._draw_choice(surface, rect, partial(self._app.watch, path))
        name = shortened(name, round(15 * unit), round(180 * unit))
        write(surface, name, 15 * unit, ui.text, midleft=(rect.left + 14 * unit, rect.centery))
        write(surface, outcome, 14 * unit, ui.text, midleft=(rect.left + 204 * unit, rect.centery))
        write(surface, when, 14 * unit, ui.dim, midright=(rect.right - 14 * unit, rect.centery))
