package dev.accrete.local.postgres;

import dev.accrete.local.endpoint.Endpoints;
import dev.accrete.local.process.Daemon;
import dev.accrete.local.process.LocalStackException;
import dev.accrete.local.process.Loopback;
import dev.accrete.local.process.PrivateFiles;
import dev.accrete.local.process.Programs;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.List;

/** A PostgreSQL server that asks for a password and has every commit on disk. */
public final class PostgresServer implements Closeable {
  private static final String USER = "accrete";

  private final Path folder;
  private final Path data;
  private final Path passwordFile;
  private final Path binaries;
  private final PostgresAccount account;
  private final Daemon daemon;
  private final String password;
  private int port;

  public PostgresServer(Path folder, Path binaries, PostgresAccount account) throws IOException {
    this.folder = folder;
    this.data = folder.resolve("postgres");
    this.passwordFile = folder.resolve("secrets").resolve("postgres-password");
    this.binaries = binaries;
    this.account = account;
    this.daemon = daemon(folder);
    if (Files.exists(data) && !Files.exists(passwordFile)) {
      throw new LocalStackException("the password of " + data + " is missing: " + passwordFile);
    }
    this.password = PrivateFiles.secret(passwordFile);
  }

  public static Daemon daemon(Path folder) {
    // On TERM it would wait for its clients.
    return new Daemon(folder, "postgres", "INT", Duration.ofSeconds(60));
  }

  public void start(int port) throws IOException {
    this.port = port;
    daemon.endAny();
    if (!Files.exists(data)) {
      initialise();
    }
    String major = Files.readString(data.resolve("PG_VERSION")).strip();
    if (!major.equals(PostgresBinaries.MAJOR)) {
      throw new LocalStackException(
          data + " is from PostgreSQL " + major + ", not " + PostgresBinaries.MAJOR);
    }
    account.adopt(data);
    // After a crash the pid in this file may be another program's, and PostgreSQL would refuse to
    // start. Its shared memory still keeps it from starting beside a live server.
    Files.deleteIfExists(data.resolve("postmaster.pid"));
    daemon.start(
        program(
            account.command(
                binaries.resolve("postgres").toString(),
                "-D",
                data.toString(),
                "--port=" + port,
                "--listen_addresses=" + Loopback.HOST,
                "--unix_socket_directories=",
                "--fsync=on",
                "--synchronous_commit=on",
                "--full_page_writes=on")));
    daemon.await(this::acceptsConnections);
  }

  /** Starts the server again, where it was, if it has died. */
  public void revive() throws IOException {
    if (!daemon.isAlive()) {
      start(port);
    }
  }

  /** The database of this name, created if it is missing. */
  public Endpoints.Database database(String name) throws IOException {
    try (Connection connection = connect();
        Statement sql = connection.createStatement();
        ResultSet found =
            sql.executeQuery(
                "SELECT FROM pg_database WHERE datname = " + sql.enquoteLiteral(name))) {
      if (!found.next()) {
        sql.execute("CREATE DATABASE " + sql.enquoteIdentifier(name, true));
      }
      return new Endpoints.Database(url(name), USER, password);
    } catch (SQLException e) {
      throw new LocalStackException("cannot create database " + name + ": " + e.getMessage(), e);
    }
  }

  @Override
  public void close() throws IOException {
    daemon.close();
  }

  private void initialise() throws IOException {
    Path draft = folder.resolve("postgres.draft");
    PrivateFiles.delete(draft);
    account.adopt(PrivateFiles.folder(draft));
    // The built-in locale sorts alike on every system, so a home can move between machines.
    List<String> initdb =
        account.command(
            binaries.resolve("initdb").toString(),
            "--pgdata=" + draft,
            "--username=" + USER,
            "--pwfile=" + passwordFile,
            "--auth=scram-sha-256",
            "--encoding=UTF8",
            "--locale=C",
            "--locale-provider=builtin",
            "--builtin-locale=C.UTF-8",
            "--data-checksums",
            "--no-instructions");
    Programs.run("initdb", program(initdb), folder.resolve("logs").resolve("postgres.log"));
    Files.move(draft, data, StandardCopyOption.ATOMIC_MOVE);
    PrivateFiles.sync(folder);
  }

  private ProcessBuilder program(List<String> command) {
    ProcessBuilder program = new ProcessBuilder(command).directory(folder.toFile());
    // The user's own PGDATA, PGOPTIONS and the like are meant for another server.
    program.environment().keySet().removeIf(name -> name.startsWith("PG"));
    program.environment().put("LC_ALL", "C");
    return program;
  }

  private boolean acceptsConnections() throws IOException {
    // Its own word first: until then, whatever listens on the port may be another program.
    Path status = data.resolve("postmaster.pid");
    if (!Files.exists(status)) {
      return false;
    }
    try {
      if (Files.readAllLines(status).stream().noneMatch(line -> line.strip().equals("ready"))) {
        return false;
      }
    } catch (IOException ending) {
      return false;
    }
    try (Connection connection = connect()) {
      return !connection.isClosed();
    } catch (SQLException e) {
      throw new LocalStackException("cannot sign in to PostgreSQL: " + e.getMessage(), e);
    }
  }

  private Connection connect() throws SQLException {
    return DriverManager.getConnection(url("postgres"), USER, password);
  }

  private String url(String database) {
    return "jdbc:postgresql://" + Loopback.HOST + ":" + port + "/" + database;
  }
}
