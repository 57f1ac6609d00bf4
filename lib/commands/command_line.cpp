#include "commands/command_line.hpp"

#include <algorithm>

#include <CLI/CLI.hpp>
#include <fmt/format.h>

#include "commands/help.hpp"
#include "commands/option_table.hpp"
#include "hopfline/text/names.hpp"

namespace hopfline::cli {
namespace {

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
        app_(std::string(command.purpose), "hopfline " + std::string(command.name)) {
    app_.footer(fmt::format("Example:\n  hopfline {} {}", command.name, command.example))->allow_extras();
    app_.add_option("file", request.files,
                    command.name == "validate" ? "Claims files" : "The model, an .ode file")
        ->type_name("");
    for (const Option& option : all_options()) {
      const bool is_own = option.applies_to(command);
      (is_own ? own_ : foreign_).emplace_back(option.name);
      if (is_own) add(option);
    }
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
  void add(const Option& option) {
    const std::string name(option.name);
    if (option.form.empty()) {
      app_.add_flag_callback(
          name, [&] { option.apply("", request_); }, option.whole_help());
      return;
    }
    const auto use_all = [&, name](const std::vector<std::string>& values) {
      if (values.size() > 1 && !option.repeats)
        throw InputError(fmt::format("{} is given more than once", name));
      for (const std::string& text : values) {
        // CLI11 takes whatever follows an option as its value.
        if (text.starts_with("--"))
          throw InputError(
              fmt::format("{} needs its value, {}, but is followed by {}", name, option.form, text));
        option.apply(text, request_);
      }
      return true;
    };
    app_.add_option(name, CLI::callback_t(use_all), option.whole_help())
        ->type_name(std::string(option.form))
        ->take_all();
  }

  const Command& command_;
  Request& request_;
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
  if (first == "--man-page") request.answer = man_page();
  if (first == "--completion") request.answer = completion(arguments.size() > 1 ? arguments[1] : "");
  if (!request.answer.empty()) return request;

  std::vector<std::string> names;
  for (const Command& command : all_commands()) names.emplace_back(command.name);
  const Command& command = all_commands()[detail::find_name(first, names, "command")];
  request.command = command.name;
  request.report.command = "hopfline";
  for (const std::string& argument : arguments) request.report.command += " " + shell_word(argument);
  Parser(command, request).parse({arguments.rbegin(), arguments.rend() - 1});
  return request;
}

}  // namespace hopfline::cli
