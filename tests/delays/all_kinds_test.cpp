#include "support.hpp"

TEST_CASE("An equation of second order is two states") {
  const Model oscillator = Model::parse("x''=-x\ninit x=1, x'=2");
  CHECK(oscillator.states() == std::vector<std::string>{"x", "x'"});
  CHECK(complete(simulate(oscillator, {.until = 1})).final_state[0] ==
        near(std::cos(1) + 2 * std::sin(1), 1e-9));
  CHECK(complete(simulate(oscillator, {.init = {{"x'", 0}}, .until = 1})).final_state[1] ==
        near(-std::sin(1), 1e-9));

  const auto c1 = [](const std::string& text) {
    return hassard_of(
               only_point(complete(branch(Model::parse("par p=0\n" + text), {"p", 0, 1})), SpecialType::hopf))
        .c1;
  };
  CHECK(std::abs(c1("x''=-x-0.1*x'+p*x'(t-1)-x'^3") - c1("x'=v\nv'=-x-0.1*v+p*v(t-1)-v^3")) < 1e-12);

  // At the sunflower's Hopf point, ω² = (b/r) cos ωr and aω = b sin ωr.
  const Point hopf =
      only_point(complete(branch(shipped("sunflower"), {"r", 1, 50})), SpecialType::hopf).point;
  const double omega = hopf.omega.value_or(0);
  CHECK(4.8 * omega == near(0.186 * std::sin(omega * hopf.parameters[0]), 1e-10));
  CHECK(omega * omega * hopf.parameters[0] == near(0.186 * std::cos(omega * hopf.parameters[0]), 1e-9));
}

TEST_CASE("μ₂ and T₂ predict the small orbits of every kind of delay") {
  for (const std::string late :
       {"integral(x(t-s)*(1+s*x(t-s)),s,p/2,1.5*p)/p", "gamma_delay(x+x^2,p,4)", "gamma_delay(x+x^2,p,8.5)",
        "x(t-p-x(t-p/2-x))", "integral(x(t-s),s,p/2,1.5*p+x)/p", "gamma_delay(x(t-p/2-x),p/2,2)"}) {
    INFO(late);
    const Model model = Model::parse("par p=1\nx'=-x^3-" + late);
    const SpecialPoint hopf = only_point(complete(branch(model, {"p", 1, 3})), SpecialType::hopf);
    const HopfCoefficients form = hassard_of(hopf);
    constexpr double size = 2e-3;
    const double critical = hopf.point.parameters[0];
    const double offset = form.mu2 * size * size;
    const Diagram small = complete(orbits(model, {"p", critical - 50 * offset, critical + 50 * offset},
                                          {.at = {{"p", {critical + offset}}}}));
    const Orbit orbit = orbit_of(small.special.back().point);
    CHECK((orbit.max[0] - orbit.min[0]) / 4 == near(size, 1e-3));
    CHECK((orbit.period * hopf.point.omega.value_or(0) / (2 * pi) - 1) / (size * size) ==
          near(form.t2, 2e-3));
  }
}

TEST_CASE("Claims about the new kinds of model are checked") {
  const ScratchFolder folder;
  const auto claims = folder.write(
      "paper.toml", fmt::format(R"(format = 1
citation = "Logistic growth"
model = "{}"
[[claim]]
source = "strong kernel"
quantity = "critical_value"
vary = "m"
range = [0, 6]
printed = "4.000"
verdict = "agrees"
)",
                                std::filesystem::absolute("models/logistic_gamma.ode").string()));
  const Run run = shell(fmt::format("hopfline validate '{}'", claims.string()));
  INFO(run.err);
  CHECK(run.status == 0);
  CHECK_THAT(run.out, says("Agrees: 1"));
}

TEST_CASE("The history of a derivative is the derivative of the history") {
  const Model model = Model::parse("x(0)=sin(t)\nx''=x'(t-3*pi/2)");
  CHECK(complete(simulate(model, {.until = 6})).final_state[0] == near(std::sin(6), 1e-7));
}

TEST_CASE("A box that keeps a derivative from changing sign gets a warning") {
  CHECK_THAT(warnings_of(roots(shipped("sunflower"), {.box = {{"", 0, 1}}})), says("x' one sign"));
  CHECK(roots(shipped("sunflower"), {.box = {{"x", 0, 1}}}).warnings.empty());
}

TEST_CASE("Orbits that reach the edge of a power's domain have not escaped") {
  const Model turning = Model::parse(R"(par K=0.05
tau=5+0.05*(x-x(t-5))
force=K*(tau/5+y(t-tau)-y)^0.75
x''=-0.04*x'-x+force/0.3
y''=-0.04*y'-y+force)");
  const Diagram diagram = orbits(turning, {"K", 0, 0.1});
  CHECK(diagram.branches.back().ends[1] == End::failed);
  CHECK_THAT(warnings_of(diagram), says("the power") && !says("without bound"));
}

TEST_CASE("A derivative's figure overwrites no other") {
  const ScratchFolder folder;
  const auto model = folder.write("m.ode", "init x=1, x_=1\nx''=-x+x_\nx_'=-x_");
  REQUIRE(
      shell(fmt::format("hopfline simulate '{}' --until 1 --out '{}'", model.string(), folder.path.string()))
          .status == 0);
  CHECK(read_file(folder.path / "time_series_x_.svg") != read_file(folder.path / "time_series_x__.svg"));
}
