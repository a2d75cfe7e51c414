package dev.accrete.local.postgres;

import com.sun.security.auth.module.UnixSystem;
import dev.accrete.local.process.LocalStackException;
import dev.accrete.local.process.Programs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/**
 * Who PostgreSQL runs as. It refuses to run as root, and a plain switch to another user would lose
 * the way into a home such as {@code /root}.
 *
 * @param prefix the words to put before a command
 * @param uid who must own the data
 */
public record PostgresAccount(List<String> prefix, int uid) {
  private static final int NOBODY = 65534;

  /** In a user namespace root has another id and no privilege, but still owns its files. */
  public static final PostgresAccount NAMESPACED_ROOT =
      new PostgresAccount(List.of("unshare", "-U"), 0);

  /** For containers that forbid user namespaces: nobody, with root's access to files. */
  public static final PostgresAccount NOBODY_WITH_FILE_ACCESS =
      new PostgresAccount(
          List.of(
              "setpriv",
              "--reuid=" + NOBODY,
              "--regid=" + NOBODY,
              "--clear-groups",
              "--securebits=+no_setuid_fixup",
              "--inh-caps=+dac_override",
              "--ambient-caps=+dac_override"),
          NOBODY);

  /** An account that can write in the folder and run the program. */
  public static PostgresAccount choose(Path folder, Path program) throws IOException {
    int self = (int) new UnixSystem().getUid();
    // UnixSystem also gives 0 for a user who is missing from /etc/passwd.
    if (self != 0 || !System.getProperty("user.name").equals("root")) {
      return new PostgresAccount(List.of(), self);
    }
    for (PostgresAccount account : List.of(NAMESPACED_ROOT, NOBODY_WITH_FILE_ACCESS)) {
      if (Programs.succeeds(account.command("test", "-w", folder.toString()))
          && Programs.succeeds(account.command("test", "-x", program.toString()))) {
        return account;
      }
    }
    throw new LocalStackException(
        "PostgreSQL does not run as root, and neither unshare nor setpriv works here;"
            + " run Accrete as another user");
  }

  public List<String> command(String... words) {
    return Stream.concat(prefix.stream(), Stream.of(words)).toList();
  }

  /** Hands over a data folder, which root may have used through the other account before. */
  void adopt(Path data) throws IOException {
    if (prefix.isEmpty() || Files.getAttribute(data, "unix:uid").equals(uid)) {
      return;
    }
    try (Stream<Path> tree = Files.walk(data)) {
      // The folder itself comes last, so a handover that was cut short is done again.
      for (Path path : tree.sorted(Comparator.reverseOrder()).toList()) {
        Files.setAttribute(path, "unix:uid", uid, LinkOption.NOFOLLOW_LINKS);
      }
    }
  }
}
