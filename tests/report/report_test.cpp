#include <nlohmann/json.hpp>

#include "hopfline/report/figures/ticks.hpp"
#include "hopfline/report/words/document.hpp"
#include "support.hpp"

namespace fs = std::filesystem;

TEST_CASE("JSON numbers round-trip exactly") {
  const Diagram diagram = branch(shipped("intraguild_refuge"), {"tau", 0, 8});
  const nlohmann::json json = nlohmann::json::parse(to_json(diagram));
  CHECK(json["format"] == 1);
  CHECK(json["special"][0]["mu2"] == hassard_of(diagram.special[0]).mu2);
  CHECK(json["branches"][0]["points"][7]["state"] == diagram.branches[0].points[7].state);
}

TEST_CASE("The sentence gives the side, the stability and the period apart") {
  CHECK_THAT(
      to_text(branch(shipped("intraguild_refuge"), {"tau", 0, 8})),
      says("H1: supercritical; the orbits lie at larger tau, are stable, and their period grows") &&
          says("H2: supercritical; the orbits lie at smaller tau, are stable, and their period falls") &&
          says("‖q‖ = 1, time not rescaled"));
  CHECK_THAT(to_text(branch(shipped("leslie_gower_fear"), {"tau", 0, 1})),
             says("subcritical; the orbits lie at smaller tau, are unstable"));
  CHECK_THAT(to_text(branch(shipped("wright"), {"a", 1, 9})),
             says("H2: supercritical; the orbits lie at larger a, are unstable through other roots"));
}

TEST_CASE("A report has its tables and figures, and needs nothing else") {
  const ScratchFolder folder;
  const Model model = shipped("leslie_gower_fear");
  write_report(orbits(model, {"tau", 0.2, 0.6}), folder.path, {model, "hopfline orbits ...", {"v", "u"}});
  for (const char* name : {"result.json", "branches.csv", "special.csv", "profiles.csv", "period.svg",
                           "multipliers.svg", "tables.tex"}) {
    CHECK(fs::file_size(folder.path / name) > 200);
  }
  CHECK_THAT(read_file(folder.path / "diagram_v.svg"),
             says(">τ<") && says("stroke-dasharray") && says(">H1<") && says("unstable orbits"));
  CHECK_THAT(read_file(folder.path / "phase_portrait.svg"), says(R"(data-x="v" data-y="u")"));
  CHECK_THAT(read_file(folder.path / "report.html"),
             says("beta*u*v/(u^2+a)") && says("hopfline orbits ...") && !says("src=") && !says("href="));
  CHECK(std::none_of(fs::directory_iterator(folder.path), fs::directory_iterator(),
                     [](auto& entry) { return entry.path().extension() == ".part"; }));
}

TEST_CASE("Text from a user's file stays text in every format") {
  const ScratchFolder folder;
  const fs::path model_file = folder.write("m.ode", "# </pre><script>\ninit x=1\nx'=-x\naux a<b>/../c=x");
  const fs::path claims =
      folder.write("c.toml",
                   "citation = '<script>\\input{x} & 5%'\nmodel = 'm.ode'\n[[claim]]\nsource = '=1+\"2\",3'\n"
                   "quantity = 'roots'\nprinted = '-1.0'\n");
  write_report(validate({claims}), folder.path);
  CHECK_THAT(read_file(folder.path / "report.html"), says("&#60;script&#62;\\input{x} &#38; 5%"));
  CHECK_THAT(read_file(folder.path / "tables.tex"),
             says("$<$script$>$\\textbackslash{}input\\{x\\} \\& 5\\%"));
  CHECK_THAT(read_file(folder.path / "claims.csv"), says(R"("'=1+""2"",3")") && says(",-1.0,"));

  const Model model = Model::load(model_file);
  write_report(simulate(model, {.until = 1}), folder.path, {model, "", {"a<b>/../c"}});
  CHECK_THAT(read_file(folder.path / "time_series_a_b_____c.svg"), says("a&#60;b&#62;") && !says("<b>"));
  CHECK_THAT(read_file(folder.path / "report.html"), !says("</pre><script>"));
}

TEST_CASE("Column names are unique, and LaTeX joins its subscripts") {
  const ScratchFolder folder;
  write_report(branch(Model::parse("par omega=1\nx'=-omega*x(t-1)-x^3"), {"omega", 1, 2}), folder.path);
  CHECK_THAT(read_file(folder.path / "branches.csv"), says("branch,point,kind,omega_,x,unstable,omega,l1\n"));
  CHECK_THAT(read_file(folder.path / "tables.tex"), says("g$_{20}$"));
}

TEST_CASE("LaTeX wraps long cells, and scales only wide tables") {
  const auto latex = [](std::size_t columns, std::size_t length) {
    const detail::Table table{std::vector<std::string>(columns, "h"),
                              {std::vector(columns, std::string(length, 'x'))}};
    return detail::render_latex({table});
  };
  CHECK_THAT(latex(3, 10), !says("\\parbox") && !says("\\resizebox"));
  CHECK_THAT(latex(1, 90), says("\\parbox") && !says("\\resizebox"));
  CHECK_THAT(latex(9, 10), !says("\\parbox") && says("\\resizebox"));
}

TEST_CASE("Ticks are round") {
  const auto texts = [](double low, double high) {
    std::string all;
    for (const detail::Tick& tick : detail::round_ticks(low, high, 5)) all += tick.text + " ";
    return all;
  };
  CHECK(texts(-0.23, 0.61) == "−0.2 0 0.2 0.4 0.6 ");
  CHECK(texts(0.9991, 1.0009) == "0.9995 1.0000 1.0005 ");
  CHECK(texts(0, 7e-7) == "0 2×10⁻⁷ 4×10⁻⁷ 6×10⁻⁷ ");
}

TEST_CASE("Each format escapes what it would act on") {
  const detail::Document document = {detail::Paragraph{"_x_ ~~y~~ $z$ Ж ą é ϕ ≠ ∞"}};
  CHECK_THAT(detail::render_markdown(document), says(R"(\_x\_ \~\~y\~\~ \$z\$)"));
  CHECK_THAT(detail::render_latex(document), says(R"(\ifdefined\Uchar Ж\else{[}U+0416]\fi{})") &&
                                                 says("U+0105") && says(R"( é $\phi$ $\ne$ $\infty$)"));
}

TEST_CASE("A combining accent takes no room in a column") {
  const detail::Document document = {detail::Table{{"x\u0302", "y"}, {{"a", "b"}}}};
  CHECK(detail::render_text(document) == "  x\u0302  y\n  a  b\n");
}

TEST_CASE("CSV headers are distinct, and no cell is a negative NaN") {
  const ScratchFolder folder;
  write_report(
      simulate(Model::parse("x'=1\naux t=1\naux t_=2\naux x=sqrt(-1-x)"), {.until = 1, .interval = 1}),
      folder.path);
  CHECK_THAT(read_file(folder.path / "trajectory.csv"), says("t,x,t_,t__,x_\n0,0,1,2,nan\n"));
}

TEST_CASE("An answer about negative populations says so, and that it is about one family") {
  // Below beta = 0.12 the endemic equilibrium has a negative I, and the stable one is free of disease.
  const Model epidemic = Model::parse(
      "par beta=0.5, tau=2\ninit S=0.24, I=0.13\n"
      "S'=0.02-beta*S*I(t-tau)-0.02*S\nI'=beta*S*I(t-tau)-0.12*I");
  const Diagram below = complete(branch(epidemic, {"beta", 0.05, 0.11}));
  CHECK_THAT(warnings_of(below), says("all of these equilibria have a negative population, such as I"));
  CHECK_THAT(to_text(below), says("only the family of equilibria"));
  CHECK_THAT(warnings_of(orbits(epidemic, {"beta", 0.1, 0.5})), says("some of these equilibria"));
  CHECK_THAT(warnings_of(curves(epidemic, {"beta", 0.05, 0.11}, {"tau", 0, 1})),
             says("a negative population"));
  CHECK_THAT(warnings_of(roots(epidemic, {.set = {{"beta", 0.11}}})),
             says("this equilibrium has a negative"));
  CHECK(branch(epidemic, {"beta", 0.1, 0.5}, {.box = {{"", 0, 9}}}).warnings.empty());
  const Diagram above = branch(epidemic, {"beta", 0.2, 0.5});
  CHECK((above.warnings.empty() && to_text(above).find("family") == std::string::npos));
}
