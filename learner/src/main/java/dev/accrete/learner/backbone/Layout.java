package dev.accrete.learner.backbone;

import java.util.List;
import java.util.Set;

/**
 * The names under which a family of checkpoints keeps each part of the transformer. Those from
 * {@code norm1} on follow {@code block}; {@code qkv} is one fused layer or three.
 */
record Layout(
    String classToken,
    String positions,
    String patches,
    String finalNorm,
    String block,
    String norm1,
    List<String> qkv,
    String projection,
    String scale1,
    String norm2,
    String expand,
    String contract,
    String scale2) {

  private static final List<String> SEPARATE =
      List.of("attention.attention.query", "attention.attention.key", "attention.attention.value");

  static final Layout TIMM =
      new Layout(
          "cls_token",
          "pos_embed",
          "patch_embed.proj",
          "norm",
          "blocks.",
          "norm1",
          List.of("attn.qkv"),
          "attn.proj",
          "ls1.gamma",
          "norm2",
          "mlp.fc1",
          "mlp.fc2",
          "ls2.gamma");

  static Layout of(Set<String> names) {
    if (names.contains(TIMM.classToken)) {
      return TIMM;
    }
    // A checkpoint with a task's head keeps the backbone under a prefix.
    for (String prefix : List.of("", "vit.", "dinov2.")) {
      if (names.contains(prefix + "embeddings.cls_token")) {
        return names.contains(prefix + "encoder.layer.0.norm1.weight")
            ? transformers(prefix, "norm1", "norm2", "mlp.fc1", "mlp.fc2")
            : transformers(
                prefix,
                "layernorm_before",
                "layernorm_after",
                "intermediate.dense",
                "output.dense");
      }
    }
    throw new IllegalArgumentException("its weights are not those of a ViT or DINOv2");
  }

  private static Layout transformers(
      String prefix, String norm1, String norm2, String expand, String contract) {
    return new Layout(
        prefix + "embeddings.cls_token",
        prefix + "embeddings.position_embeddings",
        prefix + "embeddings.patch_embeddings.projection",
        prefix + "layernorm",
        prefix + "encoder.layer.",
        norm1,
        SEPARATE,
        "attention.output.dense",
        "layer_scale1.lambda1",
        norm2,
        expand,
        contract,
        "layer_scale2.lambda1");
  }
}
