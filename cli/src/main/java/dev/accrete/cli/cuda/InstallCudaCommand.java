package dev.accrete.cli.cuda;

import dev.accrete.cli.terminal.Output;
import dev.accrete.platform.config.Settings;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
    name = "install-cuda",
    description =
        "Download libtorch for NVIDIA GPUs. Workers and servers use it from their next start.")
public final class InstallCudaCommand implements Callable<Integer> {
  @Mixin Output output;

  @Override
  public Integer call() throws IOException {
    Path folder = new CudaLibtorch(Settings.ofProcess()).install();
    output.json(Map.of("folder", folder.toString()));
    output.line(
        "libtorch for CUDA 12.6 is in " + folder + ". Check it with: accrete doctor --self-test");
    return 0;
  }
}
