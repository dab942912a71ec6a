"""A network map with its key and hover values."""

import numpy as np
from PySide6.QtCore import QPointF, Qt

from engine.plots import Item, MapLayer
from gui.charts.canvas import Canvas, hover_text
from gui.charts.legend import Key
from gui.charts.looks import ColourScale, Look, strain_colours, value_colours
from gui.charts.map_drawing import Colouring, MapDrawing, rail_colour
from gui.charts.map_geometry import Geometry, distances
from gui.charts.readout import amount
from gui.charts.selection import Choice
from gui.common import theme

_MARGIN = 50
"""Pixels around the network, for names."""


class MapCanvas(Canvas):
    def __init__(self) -> None:
        super().__init__()
        self.drawing = MapDrawing(self.box, self.font())
        self.view.setCentralItem(self.box)
        self.box.setAspectLocked()
        self._held: tuple[complex, float] | None = None
        """The top left corner and the size of a pixel, once the user has chosen the view."""
        self._layers: tuple[MapLayer | None, MapLayer | None] = None, None
        self.box.sigRangeChangedManually.connect(self.hold)
        self.box.sigResized.connect(self._keep_fit)
        self._scales: dict[tuple[MapLayer, bool], ColourScale] = {}

    def show_geometry(self, geometry: Geometry) -> None:
        """The zoom stays if the network does."""
        before, self.drawing.geometry = self.drawing.geometry, geometry
        self._scales = {}
        if before is None or not np.array_equal(before.points, geometry.points):
            self.fit()

    def show_period(self, title: str, period: int, node_layer: MapLayer | None, link_layer: MapLayer | None) -> None:
        colours, drawing = theme.current(), self.drawing
        assert drawing.geometry
        self.view.setBackground(colours.background)
        drawing.period, self._layers = period, (node_layer, link_layer)
        drawing.node_colouring = self._colouring(node_layer, period, of_links=False)
        drawing.link_colouring = self._colouring(link_layer, period, of_links=True)
        drawing.refresh()
        nodes, links, network = drawing.node_colouring, drawing.link_colouring, drawing.geometry.network
        entries = [nodes.scale if nodes else Key("Bus", "points", Look(colours.accent, size=11))]
        if network.links:
            entries.append(links.scale if links else Key("Line", "line", Look(colours.muted)))
        if links and np.isnan(links.values).any():
            entries.append(
                Key(
                    "No limit, or out" if network.badges else "No limit",
                    "line",
                    Look(colours.muted, Qt.PenStyle.DotLine),
                )
            )
        if network.stations:
            entries.append(Key("Railway", "line", Look(rail_colour(), Qt.PenStyle.DashLine)))
        if network.vehicles:
            entries.append(Key("Train", "bar", Look(colours.text)))
        self.legend.show_entries(title, entries)

    def _colouring(self, layer: MapLayer | None, period: int, of_links: bool) -> Colouring | None:
        """One scale serves all periods, so that a colour means the same as the slider moves."""
        if layer is None:
            return None
        key = layer, theme.current().dark
        if key not in self._scales:
            colours = strain_colours(theme.current()) if of_links else value_colours()
            self._scales[key] = ColourScale(layer.scale, layer.values, colours, layer.span)
        return Colouring(self._scales[key], layer.values[:, period])

    def fit(self) -> None:
        self._held = None
        if self.drawing.geometry and len(self.drawing.geometry.points):
            low, high = self.drawing.geometry.extent()
            size, centre = high - low, (low + high) / 2
            width, height = max(self.box.width(), 6 * _MARGIN), max(self.box.height(), 4 * _MARGIN)
            pixel = max(size.real / (width - 4 * _MARGIN), size.imag / (height - 2 * _MARGIN)) or 1.0
            across, up = (np.array([-0.5, 0.5]) * side * pixel for side in (width, height))
            self.box.setRange(xRange=centre.real + across, yRange=centre.imag + up + 8 * pixel, padding=0)

    def hold(self) -> None:
        """Keep what is in view where it is, even if the canvas changes its size."""
        (left, right), (_, top) = self.box.viewRange()
        self._held = complex(left, top), (right - left) / max(self.box.width(), 1)

    def _keep_fit(self) -> None:
        if self._held is None:
            self.fit()
            return
        corner, pixel = self._held
        across, down = (np.array([0, side * pixel]) for side in (self.box.width(), self.box.height()))
        self.box.setRange(xRange=corner.real + across, yRange=corner.imag - down[::-1], padding=0)

    def choice_at(self, point: QPointF) -> Choice | None:
        if (geometry := self.drawing.geometry) is None:
            return None
        network, at, pixel = geometry.network, complex(point.x(), point.y()), self.box.viewPixelSize()[0]
        spot, layer = complex(self.drawing.pixels(np.array(at))), None
        if named := [item for item, box in self.drawing.name_boxes if box.contains(spot.real, spot.imag)]:
            item, layer = named[0], self._layers[0] if named[0].sheet == network.node_sheet else None
        elif (apart := np.abs(geometry.nodes - at) / pixel).min(initial=np.inf) < 13:
            item, layer = Item(network.node_sheet, list(network.nodes)[apart.argmin()]), self._layers[0]
        elif junctions := [name for name, place in geometry.stations.items() if abs(place - at) < 13 * pixel]:
            item = Item("stations", junctions[0])
        elif (apart := distances(geometry.links, at) / pixel).min(initial=np.inf) < 6:
            item, layer = network.link_item(list(network.links)[apart.argmin()]), self._layers[1]
        else:
            return None
        table, column = (layer and layer.source) or ("", "")
        return Choice(item, self.drawing.period, table=table, column=column)

    def hover(self, point: QPointF | None) -> str:
        geometry, period = self.drawing.geometry, self.drawing.period
        if point is None or geometry is None:
            return ""
        network, at, pixel = geometry.network, complex(point.x(), point.y()), self.box.viewPixelSize()[0]

        def values(layers: tuple[MapLayer, ...], index: int) -> list[str]:
            return [f"{layer.scale.label}: {amount(layer.scale, layer.values[index, period])}" for layer in layers]

        # A train's tag stands above its place.
        off = (at - geometry.vehicles(period)) / pixel
        near = (abs(off.real) < 30) & (off.imag > -14) & (off.imag < 45)
        trains = [f"{v.name} {v.notes[period]}" for v, close in zip(network.vehicles, near, strict=True) if close]
        badges, spot = geometry.badges(period), complex(self.drawing.pixels(np.array(at)))

        def notes(on: str, item: str | int) -> list[str]:
            return [badge.notes[period] for badge, _ in badges if (badge.on, badge.item) == (on, item)]

        heading, lines = "", []
        if under := [badge for badge, box in self.drawing.badge_boxes if box.contains(spot.real, spot.imag)]:
            heading, lines = under[0].text, notes(under[0].on, under[0].item)
        elif (apart := np.abs(geometry.nodes - at) / pixel).min(initial=np.inf) < 13:
            bus = list(network.nodes)[apart.argmin()]
            heading, lines = f"Bus {bus}", values(network.node_layers, int(apart.argmin()))
            lines += notes("node", bus)
            lines += [f"Station {name}" for name, its_bus in network.stations.items() if its_bus == bus]
        elif junctions := [name for name, place in geometry.stations.items() if abs(place - at) < 13 * pixel]:
            heading = f"{'Station' if network.stations[junctions[0]] else 'Junction'} {junctions[0]}"
        elif trains:
            heading = "Train"
        elif (apart := distances(geometry.links, at) / pixel).min(initial=np.inf) < 6:
            name, (start, end) = list(network.links.items())[apart.argmin()]
            if network.directions is not None and network.directions[apart.argmin(), period] < 0:
                start, end = end, start
            heading, lines = f"Line {name}", [f"{start} to {end}", *values(network.link_layers, int(apart.argmin()))]
            lines += notes("link", name)
        return heading and hover_text(heading, ((None, line) for line in (*lines, *trains)))
