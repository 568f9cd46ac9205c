// Asks java.util.regex which strings a pattern matches. engines.ts describes the lines.
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;

public class Judge {
  static String decode(String hex) {
    StringBuilder text = new StringBuilder();
    for (int at = 0; at < hex.length(); at += 4) text.append((char) Integer.parseInt(hex, at, at + 4, 16));
    return text.toString();
  }

  static String judge(String line) {
    String[] fields = line.split(",", -1);
    try {
      Pattern pattern = Pattern.compile(decode(fields[1]));
      StringBuilder answers = new StringBuilder();
      for (int i = 2; i < fields.length; i++) {
        Matcher matcher = pattern.matcher(decode(fields[i]));
        answers.append((fields[0].equals("whole") ? matcher.matches() : matcher.find()) ? '1' : '0');
      }
      return answers.toString();
    } catch (PatternSyntaxException error) {
      return "invalid";
    }
  }

  public static void main(String[] args) {
    new BufferedReader(new InputStreamReader(System.in)).lines().map(Judge::judge).forEach(System.out::println);
  }
}
