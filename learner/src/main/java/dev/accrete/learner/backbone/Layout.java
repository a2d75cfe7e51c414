package dev.accrete.learner.backbone;

import java.util.List;
import java.util.Set;

/**
 * The names under which a family of checkpoints keeps each part of the transformer. Those from
 * {@code norm1} on follow {@code block}. {@code qkv} is one fused layer or three, and {@code
 * expand} one layer, or a gate's and then the other.
 */
record Layout(
    String classToken,
    String registers,
    String positions,
    String patches,
    String finalNorm,
    String block,
    String norm1,
    List<String> qkv,
    String projection,
    String scale1,
    String norm2,
    List<String> expand,
    String contract,
    String scale2) {
  static final Layout TIMM =
      new Layout(
          "cls_token",
          "reg_token",
          "pos_embed",
          "patch_embed.proj",
          "norm",
          "blocks.",
          "norm1",
          List.of("attn.qkv"),
          "attn.proj",
          "ls1.gamma",
          "norm2",
          List.of("mlp.fc1"),
          "mlp.fc2",
          "ls2.gamma");

  static Layout of(Set<String> names) {
    if (names.contains(TIMM.classToken)) {
      return TIMM;
    }
    // A checkpoint with a task's head keeps the backbone under a prefix.
    for (String prefix : List.of("", "vit.", "dinov2.", "dinov2_with_registers.", "dinov3_vit.")) {
      String first = prefix + "encoder.layer.0.";
      if (names.contains(first + "layernorm_before.weight")) {
        return encoder(
            prefix, "layernorm_before", "layernorm_after", "intermediate.dense", "output.dense");
      }
      if (names.contains(first + "mlp.weights_in.weight")) {
        return encoder(prefix, "norm1", "norm2", "mlp.weights_in", "mlp.weights_out");
      }
      if (names.contains(first + "norm1.weight")) {
        return encoder(prefix, "norm1", "norm2", "mlp.fc1", "mlp.fc2");
      }
      for (String block : List.of(prefix + "layer.", prefix + "model.layer.")) {
        if (names.contains(block + "0.attention.q_proj.weight")) {
          return dinov3(prefix, block, names.contains(block + "0.mlp.gate_proj.weight"));
        }
      }
    }
    throw new IllegalArgumentException("its weights are not those of a ViT, DINOv2 or DINOv3");
  }

  private static Layout encoder(
      String prefix, String norm1, String norm2, String expand, String contract) {
    return new Layout(
        prefix + "embeddings.cls_token",
        prefix + "embeddings.register_tokens",
        prefix + "embeddings.position_embeddings",
        prefix + "embeddings.patch_embeddings.projection",
        prefix + "layernorm",
        prefix + "encoder.layer.",
        norm1,
        List.of(
            "attention.attention.query", "attention.attention.key", "attention.attention.value"),
        "attention.output.dense",
        "layer_scale1.lambda1",
        norm2,
        List.of(expand),
        contract,
        "layer_scale2.lambda1");
  }

  private static Layout dinov3(String prefix, String block, boolean gated) {
    return new Layout(
        prefix + "embeddings.cls_token",
        prefix + "embeddings.register_tokens",
        "",
        prefix + "embeddings.patch_embeddings",
        prefix + "norm",
        block,
        "norm1",
        List.of("attention.q_proj", "attention.k_proj", "attention.v_proj"),
        "attention.o_proj",
        "layer_scale1.lambda1",
        "norm2",
        gated ? List.of("mlp.gate_proj", "mlp.up_proj") : List.of("mlp.up_proj"),
        "mlp.down_proj",
        "layer_scale2.lambda1");
  }
}
