#include "commands/command_line.hpp"

#include <algorithm>
#include <array>

#include <CLI/CLI.hpp>
#include <fmt/format.h>

#include "commands/option_values.hpp"
#include "hopfline/text/names.hpp"

namespace hopfline::cli {
namespace {

struct Command {
  std::string_view name;
  std::string_view purpose;
  std::string_view example;
  std::size_t varied;
  std::size_t most_varied = varied;
};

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

std::string overview() {
  std::string text =
      "Numerical continuation of delay differential equations.\n\nUsage: hopfline COMMAND FILE "
      "[OPTIONS]\n\nCommands:\n";
  for (const Command& command : commands) text += fmt::format("  {:<12}{}\n", command.name, command.purpose);
  text += "\nExamples:\n";
  for (const Command& command : commands)
    text += fmt::format("  hopfline {} {}\n", command.name, command.example);
  return text +
         "\n`hopfline COMMAND --help` lists a command's options, and `hopfline --version` the version.\n"
         "Exit status: 0 done; 1 a recorded verdict no longer holds; 2 bad input; 3 failed or incomplete.\n";
}

std::string shell_word(const std::string& word) {
  const auto is_plain = [](unsigned char letter) {
    return letter >= 0x80 || std::isalnum(letter) != 0 ||
           std::string_view("_-=:.,/+").find(static_cast<char>(letter)) != std::string_view::npos;
  };
  if (!word.empty() && std::all_of(word.begin(), word.end(), is_plain)) return word;
  std::string quoted = "'";
  for (const char letter : word) quoted += letter == '\'' ? "'\\''" : std::string(1, letter);
  return quoted + "'";
}

/// Gives each command only the options that it uses, so that none is silently ignored.
class Parser {
 public:
  Parser(const Command& command, Request& request)
      : command_(command),
        request_(request),
        options_(request.options),
        app_(std::string(command.purpose), "hopfline " + std::string(command.name)) {
    app_.footer(fmt::format("Example:\n  hopfline {} {}", command.name, command.example))->allow_extras();
    app_.add_option("file", request.files,
                    command.name == "validate" ? "Claims files" : "The model, an .ode file")
        ->type_name("");
    add_problem_options();
    add_method_options();
    add_output_options();
    add_page_options();
  }

  void parse(std::vector<std::string> reversed) {
    try {
      app_.parse(reversed);
    } catch (const CLI::CallForHelp&) {
      request_.answer = app_.help();
      return;
    } catch (const CLI::ParseError& error) {
      throw InputError(error.what());
    }
    for (const std::string& extra : app_.remaining()) {
      const std::string name = extra.substr(0, extra.find('='));
      if (name == "--") continue;
      if (std::find(foreign_.begin(), foreign_.end(), name) != foreign_.end())
        throw InputError(fmt::format("{} does not apply to `{}`", name, command_.name));
      throw InputError(fmt::format("unknown option '{}'{}", name, detail::suggestion(name, own_)));
    }
    const std::string example = fmt::format("as in: hopfline {} {}", command_.name, command_.example);
    if (request_.files.empty())
      throw InputError(fmt::format("`{}` needs a file, {}", command_.name, example));
    if (request_.files.size() > 1 && command_.name != "validate") {
      throw InputError(
          fmt::format("unexpected argument '{}'; `{}` takes one model, and each option one value",
                      request_.files[1], command_.name));
    }
    if (request_.vary.size() > command_.most_varied) {
      throw InputError(
          fmt::format("--vary is repeated too often: `{}` takes {}", command_.name,
                      command_.most_varied == 1 ? "one; `curves` takes two" : "no more than two"));
    }
    if (request_.vary.size() < command_.varied) {
      throw InputError(fmt::format("`{}` needs --vary {}, {}", command_.name,
                                   command_.varied == 2        ? "twice"
                                   : command_.most_varied == 2 ? "once or twice"
                                                               : "once",
                                   example));
    }
    if (!request_.report.plot.empty() && !request_.out)
      throw InputError("--plot chooses what --out draws, so it needs --out");
  }

 private:
  using Names = std::initializer_list<std::string_view>;

  /// An empty list means every command that prints a result.
  bool applies(const std::string& name, Names users) {
    const bool is_used = users.size() == 0
                             ? command_.name != "explore"
                             : std::find(users.begin(), users.end(), command_.name) != users.end();
    (is_used ? own_ : foreign_).push_back(name);
    return is_used;
  }

  void value(const std::string& name, const std::string& form, const std::string& help, Names users,
             bool repeats, const std::function<void(const std::string&)>& use) {
    if (!applies(name, users)) return;
    const auto use_all = [=](const std::vector<std::string>& values) {
      if (values.size() > 1 && !repeats) throw InputError(fmt::format("{} is given more than once", name));
      for (const std::string& text : values) {
        // CLI11 takes whatever follows an option as its value.
        if (text.starts_with("--"))
          throw InputError(fmt::format("{} needs its value, {}, but is followed by {}", name, form, text));
        use(text);
      }
      return true;
    };
    app_.add_option(name, CLI::callback_t(use_all), help + (repeats ? " Repeats." : ""))
        ->type_name(form)
        ->take_all();
  }

  void flag(const std::string& name, const std::string& help, Names users, const std::function<void()>& use) {
    if (applies(name, users)) app_.add_flag_callback(name, use, help);
  }

  void add_problem_options() {
    const Names with_model = {"roots", "equilibria", "branch", "curves", "orbits",
                              "atlas", "simulate",   "sweep",  "explore"};
    value("--vary", "NAME=LO:HI", "A parameter and its range.",
          {"branch", "curves", "orbits", "atlas", "sweep", "explore"}, true,
          [&](auto& text) { request_.vary.push_back(text); });
    value("--set", "NAME=VALUE", "Change a parameter.", with_model, true, [&](auto& text) {
      options_.set.push_back(parse_assignment(text, "--set"));
      keep_digits(text, options_.exact);
    });
    value("--init", "NAME=VALUE", "Change a start value.", with_model, true,
          [&](auto& text) { options_.init.push_back(parse_assignment(text, "--init")); });
    value("--box", "[STATE=]LO:HI", "Bounds on one state or on all.",
          {"roots", "equilibria", "branch", "curves", "orbits", "atlas", "explore"}, true,
          [&](auto& text) { options_.box.push_back(parse_range(text, "--box")); });
    value("--right-of", "X", "List every root with a real part above X.", {"roots"}, false,
          [&](auto& text) { options_.right_of = parse_number(text, "--right-of"); });
    value("--until", "T", "The final time.", {"simulate", "sweep"}, false,
          [&](auto& text) { options_.until = parse_number(text, "--until"); });
  }

  void add_method_options() {
    value("--at", "NAME=V1,V2", "Solve exactly at these values.", {"branch", "curves", "orbits", "atlas"},
          true, [&](auto& text) {
            options_.at.push_back(parse_marks(text));
            keep_digits(text, options_.exact);
          });
    flag("--prove", "Prove the result in ball arithmetic.", {"roots", "branch", "validate"},
         [&] { options_.prove = true; });
    flag("--switch", "Also follow what leaves branch points and period doublings.",
         {"branch", "curves", "orbits"}, [&] { options_.switch_branches = true; });
    flag("--from-simulation", "Also follow the cycle that a simulation from the start values reaches.",
         {"orbits"}, [&] { options_.from_simulation = true; });
    value("--min-points", "N", "Give at least N points. Never needed for a right answer.",
          {"branch", "curves", "orbits", "atlas", "sweep"}, false,
          [&](auto& text) { options_.min_points = parse_count(text, "--min-points"); });
    value("--mesh", "40x4", "Fix the intervals and the degree, which otherwise adapt.", {"orbits"}, false,
          [&](auto& text) { options_.mesh = parse_mesh(text); });
    flag("--first-component-one", "Scale q so that its first component is 1.", {"branch", "orbits", "atlas"},
         [&] { options_.convention.first_component_one = true; });
    flag("--time-in-delays", "Give coefficients for time rescaled by the delay.",
         {"branch", "orbits", "atlas"}, [&] { options_.convention.time_in_delays = true; });
    value("--tolerance", "E", "The relative error allowed.", {"simulate", "sweep"}, false,
          [&](auto& text) { options_.tolerance = parse_number(text, "--tolerance"); });
    value("--dt", "H", "The time between samples; with an explicit t, also the longest step.", {"simulate"},
          false, [&](auto& text) { options_.interval = parse_number(text, "--dt"); });
    value("--threads", "N", "Results do not depend on it.", {}, false,
          [&](auto& text) { options_.threads = parse_count(text, "--threads"); });
  }

  void add_output_options() {
    const auto choose = [this](std::string (*format)(const Result&)) {
      return [this, format] {
        if (request_.format != to_text) throw InputError("choose one of --json, --markdown and --latex");
        request_.format = format;
      };
    };
    flag("--json", "Print one JSON document.", {}, choose(to_json));
    flag("--markdown", "Print the tables as Markdown.", {}, choose(to_markdown));
    flag("--latex", "Print the tables as LaTeX.", {}, choose(to_latex));
    value("--out", "DIR", "Write JSON, CSV, SVG figures and report.html.", {}, false,
          [&](auto& text) { request_.out = text; });
    value("--plot", "X,Y", "The states to draw; the first two span phase portraits.",
          {"equilibria", "branch", "orbits", "atlas", "simulate", "sweep"}, false,
          [&](auto& text) { request_.report.plot = split(text, ','); });
  }

  void add_page_options() {
    value("--port", "N", "Listen on this port, and not on any free one.", {"explore"}, false,
          [&](auto& text) { request_.port = parse_port(text); });
    flag("--no-browser", "Only print the page's address.", {"explore"},
         [&] { request_.opens_browser = false; });
  }

  const Command& command_;
  Request& request_;
  Options& options_;
  CLI::App app_;
  std::vector<std::string> own_;
  std::vector<std::string> foreign_;
};

}  // namespace

Request parse_command_line(const std::vector<std::string>& arguments) {
  Request request;
  if (arguments.empty()) throw InputError("a command is needed.\n\n" + overview());
  const std::string& first = arguments[0];
  if (first == "--help" || first == "-h" || first == "help") request.answer = overview();
  if (first == "--version") request.answer = fmt::format("hopfline {}\n", version());
  if (!request.answer.empty()) return request;

  std::vector<std::string> names;
  for (const Command& command : commands) names.emplace_back(command.name);
  const Command& command = commands.at(detail::find_name(first, names, "command"));
  request.command = command.name;
  request.report.command = "hopfline";
  for (const std::string& argument : arguments) request.report.command += " " + shell_word(argument);
  Parser(command, request).parse({arguments.rbegin(), arguments.rend() - 1});
  return request;
}

}  // namespace hopfline::cli
