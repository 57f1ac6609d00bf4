#include "commands/option_table.hpp"

#include <array>

#include "commands/option_values.hpp"

namespace hopfline::cli {
namespace {

using Text = const std::string&;

constexpr std::array<Command, 10> commands = {{
    {"atlas", "What the model does everywhere in one or two parameters",
     "models/intraguild_refuge.ode --vary k=0:1 --vary tau=0:8 --out out/atlas", 1, 2},
    {"explore", "A live page in the browser, with a slider for each parameter",
     "models/intraguild_refuge.ode --vary k=0:1 --vary tau=0:8", 0, 2},
    {"roots", "An equilibrium and its characteristic roots", "models/mackey_glass.ode --set tau=2", 0},
    {"equilibria", "All equilibria in a box, with their stability", "models/subsidy_refuge.ode --box 0:30",
     0},
    {"branch", "Hopf points, folds and stable intervals in one parameter",
     "models/intraguild_refuge.ode --vary tau=0:8", 1},
    {"curves", "Hopf, fold and extinction curves in two parameters",
     "models/intraguild_refuge.ode --vary k=0:1 --vary tau=0:8 --out out/chart", 2},
    {"orbits", "A branch, and the periodic orbits born at its Hopf points",
     "models/mackey_glass.ode --vary tau=0.2:1.6 --switch", 1},
    {"simulate", "A trajectory", "models/wright.ode --set a=2 --init x=0.1 --until 50", 0},
    {"sweep", "Long-run extrema and the largest Lyapunov exponent",
     "models/mackey_glass.ode --vary tau=0.2:2.2 --out out/sweep", 1},
    {"validate", "A verdict on each value that a claims file quotes", "validation/intraguild_refuge.toml", 0},
}};

constexpr std::string_view with_model = "roots equilibria branch curves orbits atlas simulate sweep explore";
constexpr std::string_view with_result =
    "roots equilibria branch curves orbits atlas simulate sweep validate";

void choose_format(std::string (*format)(const Result&), Request& request) {
  if (request.format != to_text) throw InputError("choose one of --json, --markdown and --latex");
  request.format = format;
}

constexpr std::array options = {
    Option{"--vary", "NAME=LO:HI", "A parameter and its range.", "branch curves orbits atlas sweep explore",
           [](Text text, Request& request) { request.vary.push_back(text); }, true},
    Option{"--set", "NAME=VALUE", "Change a parameter.", with_model,
           [](Text text, Request& request) {
             request.options.set.push_back(parse_assignment(text, "--set"));
             keep_digits(text, request.options.exact);
           },
           true},
    Option{
        "--init", "NAME=VALUE", "Change a start value.", with_model,
        [](Text text, Request& request) { request.options.init.push_back(parse_assignment(text, "--init")); },
        true},
    Option{"--box", "[STATE=]LO:HI", "Bounds on one state or on all.",
           "roots equilibria branch curves orbits atlas explore",
           [](Text text, Request& request) { request.options.box.push_back(parse_range(text, "--box")); },
           true},
    Option{"--right-of", "X", "List every root with a real part above X.", "roots",
           [](Text text, Request& request) { request.options.right_of = parse_number(text, "--right-of"); }},
    Option{"--until", "T", "The final time.", "simulate sweep",
           [](Text text, Request& request) { request.options.until = parse_number(text, "--until"); }},
    Option{"--at", "NAME=V1,V2", "Solve exactly at these values.", "branch curves orbits atlas",
           [](Text text, Request& request) {
             request.options.at.push_back(parse_marks(text));
             keep_digits(text, request.options.exact);
           },
           true},
    Option{"--prove", "", "Prove the result in ball arithmetic.", "roots branch validate",
           [](Text, Request& request) { request.options.prove = true; }},
    Option{"--switch", "", "Also follow what leaves branch points and period doublings.",
           "branch curves orbits", [](Text, Request& request) { request.options.switch_branches = true; }},
    Option{"--from-simulation", "", "Also follow the cycle that a simulation from the start values reaches.",
           "orbits", [](Text, Request& request) { request.options.from_simulation = true; }},
    Option{
        "--min-points", "N", "Give at least N points. Never needed for a right answer.",
        "branch curves orbits atlas sweep",
        [](Text text, Request& request) { request.options.min_points = parse_count(text, "--min-points"); }},
    Option{"--mesh", "40x4", "Fix the intervals and the degree, which otherwise adapt.", "orbits",
           [](Text text, Request& request) { request.options.mesh = parse_mesh(text); }},
    Option{"--first-component-one", "", "Scale q so that its first component is 1.", "branch orbits atlas",
           [](Text, Request& request) { request.options.convention.first_component_one = true; }},
    Option{"--time-in-delays", "", "Give coefficients for time rescaled by the delay.", "branch orbits atlas",
           [](Text, Request& request) { request.options.convention.time_in_delays = true; }},
    Option{
        "--tolerance", "E", "The relative error allowed.", "simulate sweep",
        [](Text text, Request& request) { request.options.tolerance = parse_number(text, "--tolerance"); }},
    Option{"--dt", "H", "The time between samples, and the longest step.", "simulate",
           [](Text text, Request& request) { request.options.interval = parse_number(text, "--dt"); }},
    Option{"--threads", "N", "Results do not depend on it.", with_result,
           [](Text text, Request& request) { request.options.threads = parse_count(text, "--threads"); }},
    Option{"--json", "", "Print one JSON document.", with_result,
           [](Text, Request& request) { choose_format(to_json, request); }},
    Option{"--markdown", "", "Print the tables as Markdown.", with_result,
           [](Text, Request& request) { choose_format(to_markdown, request); }},
    Option{"--latex", "", "Print the tables as LaTeX.", with_result,
           [](Text, Request& request) { choose_format(to_latex, request); }},
    Option{"--out", "DIR", "Write JSON, CSV, SVG figures and report.html.", with_result,
           [](Text text, Request& request) { request.out = text; }},
    Option{"--plot", "X,Y", "The states to draw; the first two span phase portraits.",
           "equilibria branch orbits atlas simulate sweep",
           [](Text text, Request& request) { request.report.plot = split(text, ','); }},
    Option{"--port", "N", "Listen on this port, and not on any free one.", "explore",
           [](Text text, Request& request) { request.port = parse_port(text); }},
    Option{"--no-browser", "", "Only print the page's address.", "explore",
           [](Text, Request& request) { request.opens_browser = false; }},
};

}  // namespace

bool Option::applies_to(const Command& command) const {
  for (std::size_t start = 0; start < users.size();) {
    const std::string_view user = users.substr(start, users.find(' ', start) - start);
    if (user == command.name) return true;
    start += user.size() + 1;
  }
  return false;
}

std::span<const Command> all_commands() { return commands; }
std::span<const Option> all_options() { return options; }

}  // namespace hopfline::cli
