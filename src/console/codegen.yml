schema: schema.graphql
documents: src/console/**/*.{ts,tsx}
generates:
  src/console/generated/:
    preset: client
    presetConfig:
      fragmentMasking: false
    config:
      strictScalars: true
      scalars: { Date: string, DateTime: string, Decimal: string, JSON: unknown }
      enumsAsTypes: true
      useTypeImports: true
