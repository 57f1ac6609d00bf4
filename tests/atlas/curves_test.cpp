// Curves of bifurcations of orbits, against closed forms and published values.
#include <functional>
#include <map>

#include "support.hpp"

namespace {

std::vector<Branch> curves_of(const Diagram& diagram, BranchKind kind) {
  std::vector<Branch> found = diagram.branches;
  std::erase_if(found, [&](const Branch& branch) { return branch.kind != kind; });
  return found;
}

/// The one curve of a kind, on which `residual` of the two parameters must vanish.
Branch only_curve(const Diagram& diagram, BranchKind kind,
                  const std::function<double(double, double)>& residual) {
  const std::vector<Branch> found = curves_of(diagram, kind);
  REQUIRE(found.size() == 1);
  REQUIRE(found[0].points.size() > 10);
  for (const Point& point : found[0].points)
    CHECK(residual(point.parameters[0], point.parameters[1]) == near(0, 1e-6));
  return found[0];
}

bool ends_with(const Branch& curve, End first, End second) {
  return std::minmax(curve.ends[0], curve.ends[1]) == std::minmax(first, second);
}

void check_place(const SpecialPoint& special, double first, double second) {
  CHECK(special.point.parameters[0] - first == near(0, 1e-6));
  CHECK(special.point.parameters[1] - second == near(0, 1e-6));
}

/// Circles of period 2π, whose squared radius r2 changes at the relative rate `growth`.
Model circles(const std::string& growth, const std::string& others = "") {
  return Model::parse(
      fmt::format("par p=-0.1, q=0.3\nr2=x^2+y^2\ng={}\nx'=g*x-y\ny'=g*y+x\n{}", growth, others));
}

/// On a circle of radius r, (u, v) has the multipliers −exp(2π(rate ± √(gain² r² − detuning²))).
std::string twisted(const std::string& rate, const std::string& gain, const std::string& detuning) {
  return fmt::format("a={}-u^2-v^2\nb={}\nw=0.5+{}\nu'=(a+b*x)*u+(b*y-w)*v\nv'=(b*y+w)*u+(a-b*x)*v", rate,
                     gain, detuning);
}

}  // namespace

TEST_CASE("A fold of orbits leaves a generalized Hopf point") {
  const Diagram map = complete(atlas(circles("p+q*r2-r2^2"), {"p", -0.4, 0.3}, {"q", -0.5, 1}));
  const Branch fold =
      only_curve(map, BranchKind::orbit_fold, [](double p, double q) { return p + q * q / 4; });
  CHECK(ends_with(fold, End::generalized_hopf, End::range));
  for (const Point& point : fold.points)
    CHECK(std::pow(orbit_of(point).max[0], 2) - point.parameters[1] / 2 == near(0, 1e-6));
}

TEST_CASE("A curve that no line meets is found from its special point") {
  // The fold lies above the highest row, and between the columns.
  const Diagram map = complete(atlas(circles("p+q*r2-r2^2"), {"p", -0.4, 0.3}, {"q", -3, 0.025}));
  const std::vector<Branch> folds = curves_of(map, BranchKind::orbit_fold);
  REQUIRE(folds.size() == 1);
  CHECK(ends_with(folds[0], End::generalized_hopf, End::range));
}

TEST_CASE("A cusp of orbits is located") {
  const Diagram map = complete(atlas(circles("p+q*(r2-1)-(r2-1)^3"), {"p", -0.2, 0.25}, {"q", -0.2, 0.4}));
  only_curve(map, BranchKind::orbit_fold, [](double p, double q) { return 27 * p * p - 4 * q * q * q; });
  check_place(only_point(map, SpecialType::orbit_cusp), 0, 0);
}

TEST_CASE("A torus curve has its strong resonances, and ends on a doubling curve") {
  const Diagram map =
      complete(atlas(circles("1-r2", twisted("p", "0.05", "q")), {"p", -0.07, 0.03}, {"q", 0.01, 0.3}));
  const Branch torus = only_curve(map, BranchKind::torus, [](double p, double) { return p; });
  CHECK(ends_with(torus, End::resonance, End::range));
  const std::map<std::string, double> turns = {{"1:2", 0}, {"1:3", 1.0 / 6}, {"1:4", 0.25}};
  const std::vector<SpecialPoint> resonances = points_of(map, SpecialType::resonance);
  CHECK(resonances.size() == turns.size());
  for (const SpecialPoint& resonance : resonances)
    check_place(resonance, 0, std::hypot(0.05, turns.at(resonance.classification)));
  const std::vector<Branch> doublings = curves_of(map, BranchKind::period_doubling);
  REQUIRE(doublings.size() == 1);
  for (const Point& point : doublings[0].points)
    CHECK(std::hypot(point.parameters[0], point.parameters[1]) == near(0.05, 1e-6));
}

TEST_CASE("A fold-flip point is located") {
  const Diagram map = complete(
      atlas(circles("p+q*r2-r2^2", twisted("-0.05", "0.1", "0")), {"p", -0.1, -0.03}, {"q", 0.42, 0.6}));
  check_place(only_point(map, SpecialType::fold_flip), -1.0 / 16, 0.5);
  only_curve(map, BranchKind::period_doubling, [](double p, double q) { return p + q / 4 - 1.0 / 16; });
}

TEST_CASE("Branch points of orbits are followed, for an invasion and for a symmetry") {
  // The mean of x² is 1/2. In the second model the symmetric orbit has z = x, so that no state is absent.
  const std::string third = GENERATE("z'=z*(p+q*x^2-z)", "z'=g*x-y+(z-x)*(p+q*x^2-(z-x)^2)");
  const Diagram map = complete(atlas(circles("1-r2", third), {"p", -0.5, 0.2}, {"q", 0.1, 0.8}));
  only_curve(map, BranchKind::orbit_branch_point, [](double p, double q) { return p + q / 2; });
}

TEST_CASE("Homoclinic and heteroclinic curves are the levels of an energy") {
  // The cycle is the level set on which the energy is p − q², and grows until it meets one saddle or two.
  const auto [force, energy, level] = GENERATE(table<std::string, std::string, double>(
      {{"-x+x^2", "x^2/2-x^3/3", 1.0 / 6}, {"-x+x^3", "x^2/2-x^4/4", 0.25}}));
  const Model model =
      Model::parse(fmt::format("par p=0.1, q=0\nx'=y\ny'={}-y*(y^2/2+{}-p+q^2)", force, energy));
  const Diagram map = complete(atlas(model, {"p", 0.1, 0.4}, {"q", 0, 0.3}));
  only_curve(map, BranchKind::homoclinic, [level = level](double p, double q) { return p - q * q - level; });
}

TEST_CASE("A homoclinic curve leaves a Bogdanov-Takens point") {
  const Diagram map = complete(
      atlas(shipped("holling_tanner"), {"beta", 0.4, 0.6}, {"delta", 0.4, 0.7}, {.at = {{"delta", {0.55}}}}));
  const std::vector<Branch> found = curves_of(map, BranchKind::homoclinic);
  REQUIRE(found.size() == 1);
  CHECK(ends_with(found[0], End::bogdanov_takens, End::range));
  const std::vector<SpecialPoint> marks = points_of(map, SpecialType::mark);
  const auto mark = std::find_if(marks.begin(), marks.end(),
                                 [](const SpecialPoint& at) { return at.point.orbit.has_value(); });
  REQUIRE(mark != marks.end());
  CHECK(mark->point.parameters[0] == near(0.490582910624, 1e-6));
}

TEST_CASE("The doubling curve of the Mackey-Glass equation has DDE-BifTool's values") {
  const Diagram map = complete(
      atlas(shipped("mackey_glass"), {"tau", 0.2, 1.5}, {"beta", 1.5, 3.5}, {.at = {{"beta", {2, 3}}}}));
  std::vector<SpecialPoint> marks = points_of(map, SpecialType::mark);
  std::erase_if(marks, [](const SpecialPoint& mark) { return !mark.point.orbit; });
  REQUIRE(marks.size() == 2);
  CHECK(marks[0].point.parameters[0] == near(1.32492152576, 1e-7));
  CHECK(marks[1].point.parameters[0] == near(1.4571854352, 1e-7));
  CHECK(orbit_of(marks[1].point).period == near(3.94513940668, 1e-7));
}
