#include "hopfline/chart/delay_survey.hpp"

#include "hopfline/chart/equilibrium_family.hpp"
#include "support.hpp"

namespace {

bool is_read_off(const Model& model, const Range& first, const Range& second) {
  const Options options;
  const detail::Problem problem(model, {first, second}, options);
  detail::Notes notes;
  const detail::EquilibriumFamily family(problem, detail::find_start(problem, notes));
  return detail::survey_by_frequencies(problem, family, {}).has_value();
}

int count_at(const Model& model, const Diagram& chart, PlanePoint place) {
  return roots(model, {.set = {{chart.varied[0].name, place[0]}, {chart.varied[1].name, place[1]}}}).unstable;
}

}  // namespace

TEST_CASE("Only a pure delay is surveyed by its frequencies") {
  const auto reads_off = [](const std::string& equation) {
    return is_read_off(Model::parse("par a=1, tau=1\n" + equation), {"a", 0.5, 3}, {"tau", 0, 4});
  };
  CHECK(reads_off("x'=-x-a*x(t-tau)"));
  CHECK_FALSE(reads_off("x'=-x-a*exp(-tau/9)*x(t-tau)"));
  // Its derivative in the delay vanishes, and yet it depends on it.
  CHECK_FALSE(reads_off("x'=-x-a*(1+heav(tau-2))*x(t-tau)"));
  CHECK_FALSE(reads_off("x'=-x-a*x(t-a*tau)"));
  CHECK_FALSE(reads_off("x'=-x(t-0.1)-a*x(t-tau)"));
  // Beside so fast a rate, rounding could hide the slow frequencies.
  CHECK_FALSE(reads_off("x'=-x-a*z(t-tau)\ny'=x-y\nz'=1e6*(y-z)"));
  CHECK(is_read_off(shipped("intraguild_refuge"), {"tau", 0, 8}, {"k", 0, 1}));
}

TEST_CASE("With a pure delay, an island is found however thin it is") {
  const double width = GENERATE(1e-2, 1e-3, 1e-4);
  const double centre = Random(static_cast<unsigned>(1 / width)).uniform(0.1, 0.9);
  const bool is_transposed = GENERATE(false, true);
  // Frequencies exist where the gain exceeds 2ζ√(1 − ζ²), which is 0.96 for ζ = 0.6.
  const Model model = Model::parse(
      fmt::format("par a=0, tau=1\nx''=-1.2*x'-x-0.96*(1+{}^2-(a-{})^2)*x(t-tau)-x^3", width, centre));
  const Range gain{"a", 0, 1};
  const Range delay{"tau", 0, 9};
  REQUIRE(is_read_off(model, gain, delay));
  const Diagram chart = complete(is_transposed ? curves(model, delay, gain) : curves(model, gain, delay));
  REQUIRE(chart.branches.size() == 1);
  CHECK(chart.branches[0].ends[0] == End::closed);
  double reach = 0;
  for (const Point& point : chart.branches[0].points)
    reach = std::max(reach, std::abs(point.parameters[is_transposed ? 1 : 0] - centre));
  CHECK(reach == near(width, 0.05));
}

TEST_CASE("On random systems, the frequencies give the chart that following the roots gives") {
  Random random(GENERATE(range(1U, 11U)));
  const std::size_t states = 2 + random.below(2);
  std::string text = "par a=0, tau=1\n";  // With a field for the lag.
  for (std::size_t i = 0; i < states; ++i) {
    text += fmt::format("x{0}'=-x{0}^3{1:+}*x{0}{2:+}*x{3}", i, random.uniform(-1, 0),
                        random.signed_size(0.5, 2), (i + 1) % states);
    const double gain = random.uniform(-1, 1);
    const double slope = random.uniform(-1, 1);
    text += fmt::format("+({}{:+}*a)*x{}(t-{{0}})\n", gain, slope, random.below(states));
  }
  const auto with_lag = [&](const std::string& lag) {
    return Model::parse(fmt::format(fmt::runtime(text), lag));
  };
  INFO(text);
  const Model model = with_lag("tau");
  const Range gain{"a", -1, 1};
  const Range delay{"tau", 0.01, 4};
  REQUIRE(is_read_off(model, gain, delay));
  REQUIRE_FALSE(is_read_off(with_lag("abs(tau)"), gain, delay));
  const Diagram traced = complete(curves(with_lag("abs(tau)"), gain, delay));
  for (const Diagram& chart : {curves(model, gain, delay), curves(model, delay, gain)}) {
    require_complete(chart);
    CHECK(chart.branches.size() == traced.branches.size());
    CHECK(chart.special.size() == traced.special.size());
    for (const Region& region : chart.regions)
      CHECK(region.unstable == std::vector{count_at(model, chart, region.inside)});
  }
}

TEST_CASE("Two crossings that share a frequency are both found") {
  // λ + 1 = ±i √a exp(−λτ), so the crossings are half a turn apart.
  const Model model = Model::parse("par a=2, tau=0.1\nx'=-x+a*tanh(y(t-tau))\ny'=-y-tanh(x(t-tau))");
  REQUIRE(is_read_off(model, {"a", 0.5, 5}, {"tau", 0, 4}));
  const Diagram chart = complete(curves(model, {"a", 0.5, 5}, {"tau", 0, 4}));
  // At a = 5, ω = 2 and the delays are (π/2 − atan 2 + jπ) / 2, of which three are below 4.
  REQUIRE(chart.branches.size() == 3);
  for (const Region& region : chart.regions)
    CHECK(region.unstable == std::vector{count_at(model, chart, region.inside)});
}
