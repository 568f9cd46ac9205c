// Asks System.Text.RegularExpressions which strings a pattern matches. engines.ts describes the lines.
using System;
using System.Linq;
using System.Text.RegularExpressions;

static class Judge {
  static string Decode(string hex) =>
    new string(Enumerable.Range(0, hex.Length / 4).Select(i => (char)Convert.ToInt32(hex.Substring(4 * i, 4), 16)).ToArray());

  static string Answer(string[] fields) {
    Regex regex;
    try {
      regex = new Regex(Decode(fields[1]), RegexOptions.CultureInvariant, TimeSpan.FromSeconds(1));
      // .NET has no call for a whole match. The newline ends a comment, if the pattern ends in one.
      if (fields[0] == "whole") regex = new Regex("\\A(?:" + regex + "(?x)\n)\\z", regex.Options, regex.MatchTimeout);
    } catch (ArgumentException) {
      return "invalid";
    }
    try {
      return string.Concat(fields.Skip(2).Select(field => regex.IsMatch(Decode(field)) ? '1' : '0'));
    } catch (RegexMatchTimeoutException error) {
      // It can loop for ever on a lazy repeat that matches nothing.
      Console.Error.WriteLine("Mono did not finish " + error.Pattern + " on " + error.Input);
      return "invalid";
    }
  }

  static void Main() {
    for (string line; (line = Console.ReadLine()) != null;) Console.WriteLine(Answer(line.Split(',')));
  }
}
