#include "hopfline/report/figures/layout.hpp"
#include "hopfline/report/figures/smoothing.hpp"
#include "support.hpp"

namespace {

const std::string turning_model = "par Om=1, w=0.1\nx'' = -0.04*x' - x + w*(x(t - 2*pi/Om) - x) + x^3";

const detail::Layer& layer_named(const detail::Figure& figure, const std::string& name) {
  const auto found = std::find_if(figure.layers.begin(), figure.layers.end(),
                                  [&](const detail::Layer& layer) { return layer.name == name; });
  REQUIRE(found != figure.layers.end());
  return *found;
}

}  // namespace

TEST_CASE("A smooth curve is closer to a circle than its chords, and stays between its points") {
  Random random(3);
  detail::Path points;
  for (int quarter = 0; quarter < 4; ++quarter) {
    for (const double share : {0.0, random.uniform(0.2, 0.4), random.uniform(0.6, 0.8)})
      points.push_back({std::cos((quarter + share) * pi / 2), std::sin((quarter + share) * pi / 2)});
  }
  const std::vector<detail::Path> pieces = detail::smooth_pieces(points, {2, 2});
  double worst = 0;
  double worst_chord = 0;
  for (std::size_t k = 0; k < pieces.size(); ++k) {
    const auto [from, to] = std::pair(points[k], points[k + 1]);
    CHECK((pieces[k].front() == from && pieces[k].back() == to));
    worst_chord = std::max(worst_chord, 1 - std::hypot(from[0] + to[0], from[1] + to[1]) / 2);
    for (const auto& [x, y] : pieces[k]) {
      worst = std::max(worst, std::abs(1 - std::hypot(x, y)));
      CHECK(((x - from[0]) * (x - to[0]) <= 0 && (y - from[1]) * (y - to[1]) <= 0));
    }
  }
  CHECK(worst < worst_chord / 3);
  const detail::Path repeated = {{0, 0}, {1, 1}, {1, 1}, {2, 0}};
  CHECK(detail::smooth_pieces(repeated, {1, 1})[1] == detail::Path{{1, 1}, {1, 1}});
}

TEST_CASE("A singular end leaves the frame, and plain growth does not") {
  const auto figure_of = [](const char* text) {
    return detail::figures_of(branch(Model::parse(text), {"a", 0, 1}), {})[0];
  };
  const detail::Figure pole = figure_of("par a=0.5\ninit x=2\nx'=1-(1-a)*x");
  CHECK(detail::limits_of(pole, 1)[1] < 25);
  CHECK_THAT(pole.note, says("leaves the frame"));
  // This branch reaches the end of the range, so nothing marks it as running off.
  CHECK(detail::limits_of(figure_of("par a=0.5\ninit x=2\nx'=1-(1.001-a)*x"), 1)[1] < 25);
  CHECK(detail::limits_of(figure_of("par a=0\ninit x=1\nx'=exp(10*a)-x"), 1)[1] > std::exp(10));
}

TEST_CASE("Only the lobes' boundary is bold, and only its points are drawn") {
  const Diagram lobes = complete(curves(Model::parse(turning_model), {"Om", 0.1, 2}, {"w", 0, 0.6}));
  const detail::Figure chart = detail::figures_of(lobes, {})[0];
  CHECK(layer_named(chart, "Hopf, already unstable").style.is_faint());
  // The lowest lobe has its foot at w = 2ζ(1 + ζ), and below 1/5 the lobes meet before w = 0.15.
  for (const detail::Layer& layer : chart.layers) {
    if (layer.style.shape == detail::Shape::area || layer.style.is_faint()) continue;
    for (const detail::Path& path : layer.paths) {
      CHECK(std::all_of(path.begin(), path.end(), [](PlanePoint at) {
        return at[1] > 0.999 * 0.04 * 1.02 && (at[0] > 0.2 || at[1] < 0.15);
      }));
    }
  }
  const std::string text = to_text(lobes);
  CHECK(text.starts_with("Equilibria are stable on 2"));
  CHECK_THAT(text,
             says("Of 35 special points, 19 bound a stable region, and these are the first 12; --json") &&
                 !says("g2100") && !says("unstable, around"));
  CHECK(std::count(text.begin(), text.end(), '\n') < 60);
  CHECK_THAT(to_markdown(lobes), says("HH25") && says("HH1 ") && says("g2100") && says("unstable, around"));
}

TEST_CASE("Labels keep their distance") {
  detail::Figure figure{"", "", {"x", {{0, 1}}}, {"y", {{0, 1}}}};
  for (int k = 1; k < 30; ++k) figure.labels.push_back({{k / 30.0, 0.5}, "GH10"});
  const detail::FrameMap map(figure);
  const std::vector<detail::PlacedLabel> placed = detail::place_labels(figure);
  CHECK(placed.size() > 10);
  for (const detail::PlacedLabel& a : placed) {
    for (const detail::PlacedLabel& b : placed) {
      const double across = map(a.label->at)[0] + a.shift[0] - map(b.label->at)[0] - b.shift[0];
      const bool share_a_line = &a != &b && std::abs(a.shift[1] - b.shift[1]) < detail::label_font;
      CHECK((!share_a_line || std::abs(across) > detail::text_width("GH10 ", detail::label_font)));
    }
  }
}

TEST_CASE("Two orbits that agree in parameter and period have a style and a name each") {
  const Model twins =
      Model::parse("par m=-0.2\nr2=x^2+y^2\nx'=(m-r2)*x-y\ny'=(m-r2)*y+x\nz'=(r2-0.25)*z-z^3");
  Diagram diagram =
      complete(orbits(twins, {"m", -0.2, 0.6}, {.at = {{"m", {0.5}}}, .switch_branches = true}));
  const std::vector<detail::Figure> figures = detail::figures_of(diagram, {"z"});
  const detail::Figure& profiles = figures.at(2);
  REQUIRE(profiles.layers.size() >= 2);
  CHECK(profiles.layers[0].style.colour != profiles.layers[1].style.colour);
  for (const detail::Layer& layer : profiles.layers) CHECK(layer.paths.size() == 1);
}

TEST_CASE("The terminal's sketch shades what is stable") {
  const Model model = Model::parse("par a=1, b=1\nx'=(a-b)*x-x^3");
  const std::string text = to_text(curves(model, {"a", 0, 2}, {"b", 0, 1}));
  const auto shade = [](int cells) {
    return fmt::format("│{}\n", fmt::join(std::vector<std::string>(cells, "░"), ""));
  };
  // The middles of the first and the last of 13 rows are at b = 25/26 and 1/26, and b = 1 spans 32 columns.
  CHECK_THAT(text, says("1 " + shade(31)) && says("0 " + shade(1)) && says("░ stable"));
  CHECK(text.find("stable on 25%") < text.find("░"));
}
