#include "commands/help.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "commands/option_table.hpp"
#include "hopfline/text/names.hpp"

namespace hopfline::cli {
namespace {

std::string in_roff(std::string_view text) {
  std::string result;
  for (const char letter : text) result += letter == '-' ? "\\-" : std::string(1, letter);
  return result;
}

std::string_view extension_for(const Command& command) { return command.name == "validate" ? "toml" : "ode"; }

std::string bash_completion() {
  std::vector<std::string_view> names;
  std::string cases;
  for (const Command& command : all_commands()) {
    names.push_back(command.name);
    cases += fmt::format("    {}) extension={} options='--help", command.name, extension_for(command));
    for (const Option& option : all_options()) {
      if (option.applies_to(command)) cases += fmt::format(" {}", option.name);
    }
    cases += "' ;;\n";
  }
  std::vector<std::string_view> with_values;
  for (const Option& option : all_options()) {
    if (!option.form.empty() && option.form != "DIR") with_values.push_back(option.name);
  }
  return fmt::format(R"sh(_hopfline() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} before=${{COMP_WORDS[COMP_CWORD - 1]}} extension options found line
  case ${{COMP_WORDS[1]}} in
{}  esac
  if ((COMP_CWORD == 1)); then
    found=$(compgen -W '{} --help --version' -- "$word")
  elif [[ $before == --out ]]; then
    found=$(compgen -d -- "$word")
  elif [[ ' {} = : ' == *" $before "* || $word == [=:] ]]; then
    found=
  elif [[ $word == -* ]]; then
    found=$(compgen -W "$options" -- "$word")
  else
    found=$(compgen -d -- "$word"; compgen -f -X "!*.$extension" -- "$word")
  fi
  COMPREPLY=()
  while IFS= read -r line; do [[ -z $line ]] || COMPREPLY+=("$line"); done <<<"$found"
}}
complete -o filenames -F _hopfline hopfline
)sh",
                     cases, fmt::join(names, " "), fmt::join(with_values, " "));
}

std::string zsh_completion() {
  std::string names;
  std::string cases;
  for (const Command& command : all_commands()) {
    names += fmt::format(" \"{}:{}\"", command.name, command.purpose);
    cases +=
        fmt::format("    {}) _arguments '*:file:_files -g \"*.{}\"'", command.name, extension_for(command));
    for (const Option& option : all_options()) {
      if (!option.applies_to(command)) continue;
      const std::string_view value = option.form.empty()    ? ""
                                     : option.form == "DIR" ? ":folder:_directories"
                                                            : ":value: ";
      cases += fmt::format(" \"{}{}[{}]{}\"", option.repeats ? "*" : "", option.name, option.help, value);
    }
    cases += " ;;\n";
  }
  return fmt::format(R"sh(_hopfline() {{
  local -a names=({})
  ((CURRENT > 2)) || {{ _describe command names; return; }}
  shift words
  ((CURRENT--))
  case $words[1] in
{}  esac
}}
compdef _hopfline hopfline
)sh",
                     names, cases);
}

std::string fish_completion() {
  std::string text = "complete -c hopfline -f\n";
  for (const Command& command : all_commands()) {
    text += fmt::format("complete -c hopfline -n __fish_use_subcommand -a {} -d \"{}\"\n", command.name,
                        command.purpose);
    text += fmt::format(
        "complete -c hopfline -n '__fish_seen_subcommand_from {}' -k -a '(__fish_complete_suffix .{})'\n",
        command.name, extension_for(command));
  }
  for (const Option& option : all_options()) {
    const std::string_view value = option.form.empty()    ? ""
                                   : option.form == "DIR" ? " -x -a '(__fish_complete_directories)'"
                                                          : " -x";
    text += fmt::format("complete -c hopfline -n '__fish_seen_subcommand_from {}' -l {}{} -d \"{}\"\n",
                        option.users, option.name.substr(2), value, option.help);
  }
  return text;
}

}  // namespace

std::string overview() {
  std::string text = fmt::format("{}.\n\nUsage: hopfline COMMAND FILE [OPTIONS]\n\nCommands:\n", summary);
  for (const Command& command : all_commands())
    text += fmt::format("  {:<12}{}\n", command.name, command.purpose);
  text += "\nExamples:\n";
  for (const Command& command : all_commands())
    text += fmt::format("  hopfline {} {}\n", command.name, command.example);
  return text +
         fmt::format(
             "\n`hopfline COMMAND --help` lists a command's options, and `hopfline --version` the version.\n"
             "`--man-page` and `--completion SHELL` print those, for bash, zsh or fish.\nExit status: {}\n",
             exit_statuses);
}

std::string man_page() {
  std::string text = fmt::format(
      ".TH HOPFLINE 1 \"\" \"hopfline {}\"\n.SH NAME\nhopfline \\- {}\n"
      ".SH SYNOPSIS\n.B hopfline\n.I COMMAND FILE\n.RI [ OPTIONS ]\n.br\n"
      ".B hopfline\n.BR \\-\\-help \" | \" \\-\\-version \" | \" \\-\\-man\\-page \" | \" "
      "\\-\\-completion\n.I SHELL\n"
      ".SH DESCRIPTION\nFILE is a model in XPPAUT's format, such as\n.PP\n.RS\n.EX\npar a=1, tau=1\n"
      "x\\(aq = \\-a*x(t\\-tau)*(1+x)\n.EE\n.RE\n.PP\nNo option is needed for a right answer.\n.SH "
      "COMMANDS\n",
      version(), summary);
  for (const Command& command : all_commands())
    text += fmt::format(".TP\n.B {}\n{}.\n", command.name, command.purpose);
  text += ".SH OPTIONS\n";
  for (const Option& option : all_options()) {
    text += fmt::format(".TP\n\\fB{}\\fR \\fI{}\\fR\n{}\n.br\nFor: {}\n", in_roff(option.name), option.form,
                        option.whole_help(), option.users);
  }
  text += fmt::format(".SH EXIT STATUS\n{}\n.SH EXAMPLES\n.na\n.nh\n", exit_statuses);
  for (const Command& command : all_commands())
    text += fmt::format(".HP\nhopfline {} {}\n", command.name, in_roff(command.example));
  return text +
         ".SH FILES\nThe models are installed in share/hopfline, and the manual in share/doc/hopfline.\n";
}

std::string completion(const std::string& shell) {
  const std::vector<std::string> shells = {"bash", "zsh", "fish"};
  const std::string& name = shells[detail::find_name(shell, shells, "shell")];
  return name == "fish" ? fish_completion() : name == "zsh" ? zsh_completion() : bash_completion();
}

}  // namespace hopfline::cli
